#pragma once

#include <variant>

#include "core/mailbox.hpp"
#include "flowgraphs/node_settings.hpp"
#include "flowgraphs/receiver_watcher.hpp"
#include "radio/recording/sigmf.hpp"

namespace talkaround::observe {

/// Saves what a node receives as SigMF. Samples that never reached it become zeros, so time is
/// kept.
class Recorder : public flowgraphs::ReceiverWatcher {
 public:
  Recorder(const std::filesystem::path& name, const flowgraphs::NodeSettings& node,
           bool overwrites = false)
      : writer_(name, node.profile->phy.name, overwrites, static_cast<double>(node.frequency_hz)) {}

  void handle_samples(const radio::SampleBlock& packet) override;
  void handle_burst(const phy::ReceivedBurst& burst) override;

  /// Does the writing, on any one thread.
  void service();

  /// Throws if the disk was too slow for some of it.
  void finish();

 private:
  struct Packet {
    SampleIndex first;
    std::vector<Sample> samples;
  };

  struct Burst {
    SampleIndex first;
    int sample_count;
    Bytes payload;
    double margin_db;
  };

  void write(const Packet& packet);
  void write(const Burst& burst);

  radio::SigmfWriter writer_;
  /// Several seconds of packets.
  Mailbox<std::variant<Packet, Burst>> unwritten_{8192};
  std::optional<SampleIndex> first_sample_;
  SampleIndex flushed_ = 0;
};

}  // namespace talkaround::observe
