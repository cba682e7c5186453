#pragma once

#include "flowgraphs/node_event.hpp"
#include "flowgraphs/profile.hpp"
#include "flowgraphs/receiver_watcher.hpp"
#include "live/burst_census.hpp"

namespace talkaround::live {

/// Warns when a node keeps meeting strong bursts and decodes few of them. Collisions alone never
/// spoil so many. All of it runs on the radio's thread.
class UndecodedWatch : public flowgraphs::ReceiverWatcher {
 public:
  UndecodedWatch(const flowgraphs::Profile& profile, std::function<void(Instant)> on_warning)
      : longest_burst_samples_(profile.phy.burst_samples(profile.phy.voice)),
        on_warning_(std::move(on_warning)) {}

  void handle_samples(const radio::SampleBlock& packet) override;
  void handle_burst(const phy::ReceivedBurst& burst) override { census_.note_decoded(burst); }
  void handle_event(const flowgraphs::NodeEvent& event);

 private:
  SampleIndex longest_burst_samples_;
  std::function<void(Instant)> on_warning_;
  BurstCensus census_;
  std::optional<Instant> next_count_;
  std::optional<Instant> quiet_until_;
  /// Of about the last ten seconds.
  double decoded_ = 0;
  double undecoded_ = 0;
};

}  // namespace talkaround::live
