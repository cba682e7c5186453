#pragma once

#include <variant>

#include "core/mailbox.hpp"
#include "flowgraphs/node_settings.hpp"
#include "flowgraphs/receiver_watcher.hpp"
#include "radio/recording/sigmf.hpp"

namespace talkaround::observe {

/// What a node has received, as SigMF. Samples that never reached it become zeros, so time is kept.
class RecordingTrack {
 public:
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

  RecordingTrack(const std::filesystem::path& name, const flowgraphs::NodeSettings& node,
                 bool overwrites)
      : writer_(name, node.profile->reference, overwrites, static_cast<double>(node.frequency_hz)) {
  }

  void write(const Packet& packet);
  void write(const Burst& burst);
  void flush() { writer_.flush(); }

  const std::filesystem::path& data_path() const { return writer_.data_path(); }

 private:
  radio::SigmfWriter writer_;
  std::optional<SampleIndex> first_sample_;
  SampleIndex flushed_ = 0;
};

/// Holds several seconds of what a receiver gets, for any one other thread to write.
class RecorderInbox : public flowgraphs::ReceiverWatcher {
 public:
  void handle_samples(const radio::SampleBlock& packet) override;
  void handle_burst(const phy::ReceivedBurst& burst) override;

  void empty_into(RecordingTrack& track);

  /// For a new track: if samples have been dropped since the last, so are those that wait. The
  /// track would otherwise begin with them, and need zeros for all the time between.
  void forget_if_overflowed();

  /// While it was full.
  int dropped() const { return unwritten_.dropped(); }

 private:
  Mailbox<std::variant<RecordingTrack::Packet, RecordingTrack::Burst>> unwritten_{8192};
  int dropped_before_ = 0;
};

/// Both as one, for an owner that may wait for the disk.
class Recorder : public RecorderInbox {
 public:
  Recorder(const std::filesystem::path& name, const flowgraphs::NodeSettings& node)
      : track_(name, node, false) {}

  void service() { empty_into(track_); }

  /// Throws if it was not serviced in time for some of it.
  void finish();

 private:
  RecordingTrack track_;
};

}  // namespace talkaround::observe
