#pragma once

#include "core/line_file.hpp"
#include "core/spooled_file.hpp"
#include "observe/recordings/recorder.hpp"
#include "observe/wireshark/floor_capture.hpp"

namespace talkaround::live {

/// An empty path means no such file.
struct LiveLogs {
  std::filesystem::path events;
  std::filesystem::path floor_capture;
  std::filesystem::path recording;
  bool overwrites = false;
  /// Whether standard output gets the events that concern an operator, as JSON.
  bool prints_news = false;

  /// Throws an InputError if they cannot serve this node, or would replace earlier ones unasked.
  void check(const flowgraphs::NodeSettings& node) const;
};

/// The files and pipes to which a live node writes what it hears and does. None can hold it up.
class NodeLogs {
 public:
  NodeLogs(const LiveLogs& logs, const flowgraphs::NodeSettings& node, observe::EventLines lines,
           const std::string& header, const NoticeHandler& on_notice);

  /// Null without a recording.
  flowgraphs::ReceiverWatcher* watcher() const { return unrecorded_.get(); }

  void handle_event(Instant time, const flowgraphs::NodeEvent& event);
  void handle_radio_change(Instant time, bool is_up);
  /// For the event log only.
  void note(const observe::Event& event);

  /// One for each output, which is empty while that works.
  std::vector<std::string> warnings() const;

  /// Call every few milliseconds.
  void service();

  /// Throws if a file is not whole.
  void finish();

 private:
  void print(const std::string& line);

  observe::EventLines lines_;
  std::string unwritten_lines_;
  std::optional<SpooledFile<LineFile>> events_;
  std::optional<Spooler> news_;
  std::optional<SpooledFile<observe::FloorCapture>> floor_capture_;
  std::shared_ptr<observe::RecorderInbox> unrecorded_;
  std::optional<SpooledFile<observe::RecordingTrack>> recording_;
};

}  // namespace talkaround::live
