#pragma once

#include <atomic>

#include <array>
#include <memory>
#include "core/mailbox.hpp"
#include "flowgraphs/receiver_watcher.hpp"

struct fftplan_s;

namespace talkaround::observe {

/// What a node's receiver saw in a fraction of a second.
struct Trace {
  /// dBFS in each bin, from the lowest frequency up.
  std::vector<float> mean_dbfs;
  std::vector<float> peak_dbfs;
  /// Of the clearest of the last bursts, divided by its mean gain. Empty if there was none yet.
  std::vector<Sample> symbols;
  phy::Interference interference;
};

/// Watches a receiver from the radio's thread. While nobody looks, it only keeps a burst.
class Scope : public flowgraphs::ReceiverWatcher {
 public:
  static constexpr std::size_t bins = 128;

  Scope();

  void handle_samples(const radio::SampleBlock& packet) override;
  void handle_burst(const phy::ReceivedBurst& burst) override;
  void handle_interference(const phy::Interference& removed) override { interference_ = removed; }

  std::atomic<bool> is_watched = false;
  Mailbox<Trace> traces{4};

 private:
  std::array<Sample, bins> windowed_{};
  std::array<Sample, bins> spectrum_{};
  std::shared_ptr<fftplan_s> transform_;
  std::array<float, bins> sum_{};
  std::array<float, bins> peak_{};
  int count_ = 0;
  std::vector<Sample> symbols_;
  double shown_snr_db_ = 0;
  double shown_sample_ = 0;
  phy::Interference interference_;
};

}  // namespace talkaround::observe
