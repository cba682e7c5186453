#pragma once

#include "core/files.hpp"
#include "flowgraphs/live/live_radio.hpp"
#include "flowgraphs/live/node_status.hpp"

namespace talkaround::flowgraphs {

/// A Node on a live radio, with its microphone and speaker. Its owner's thread does all that may
/// wait, by calling `service` every few milliseconds.
class LiveNode {
 public:
  /// An empty `events_file` means no log.
  LiveNode(const RadioFile& file, const std::filesystem::path& events_file,
           const NoticeHandler& on_notice);
  ~LiveNode();

  void set_key(bool is_down) { key_moves_.post(is_down); }

  /// False once the radio has stopped.
  bool service();

  /// Gives up the floor and stops the radio. Throws whatever stopped it before.
  void finish();

  const NodeStatus& status() const { return status_; }
  Duration elapsed() const { return radio_.elapsed(); }

 private:
  bool handle_packet(const radio::SampleBlock& packet);
  void collect_events();

  LiveRadio radio_;
  std::optional<OutputFile> log_;
  std::unique_ptr<voice::LiveMicrophone> microphone_;
  std::unique_ptr<voice::LiveSpeaker> speaker_;
  NodeStatus status_;
  Mailbox<bool> key_moves_{64};
  Mailbox<std::pair<Instant, NodeEvent>> events_{16'384};
  std::atomic<bool> is_stopping_ = false;
  std::optional<Instant> stops_at_;
  Node node_;
};

}  // namespace talkaround::flowgraphs
