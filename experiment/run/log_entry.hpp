#pragma once

#include "observe/event_json.hpp"

namespace talkaround::experiment {

/// An event for events.jsonl. A node's own stays as the node gave it until it is needed, since its
/// fields take six times the room.
class LogEntry {
 public:
  explicit LogEntry(observe::Event event) : time_s_(event.time_s), content_(std::move(event)) {}
  /// `lines` must outlive it.
  LogEntry(const observe::EventLines& lines, Instant time, const flowgraphs::NodeEvent& event)
      : time_s_(lines.logged_s(time)), content_(Unwritten{&lines, time, event}) {}

  double time_s() const { return time_s_; }

  /// It may use the memory of `spent`.
  observe::Event take(observe::Event spent = {}) && {
    const auto* unwritten = std::get_if<Unwritten>(&content_);
    return unwritten != nullptr
               ? unwritten->lines->of(unwritten->time, unwritten->event, std::move(spent))
               : std::get<observe::Event>(std::move(content_));
  }

 private:
  struct Unwritten {
    const observe::EventLines* lines;
    Instant time;
    flowgraphs::NodeEvent event;
  };

  double time_s_;
  std::variant<observe::Event, Unwritten> content_;
};

}  // namespace talkaround::experiment
