#pragma once

#include <map>

#include "floor/timers.hpp"

namespace talkaround::floor {

/// The requests that have reached a talker. A waiting node repeats its own, so the queue needs no
/// handing on between talkers.
class RequestQueue {
 public:
  explicit RequestQueue(mac::FrameShape frame) : frame_(frame) {}

  void handle_request(Instant now, const mac::FloorRequest& request) {
    if (request.is_withdrawn) {
      waiting_.erase(request.requester);
    } else {
      waiting_[request.requester] = {request.priority,
                                     now - request.waited_frames * frame_.duration, now};
    }
  }

  /// By priority, then by age.
  NodeId first(Instant now) const {
    NodeId chosen = NodeId::none;
    std::pair<mac::Priority, Duration> best{mac::Priority::background, Duration::min()};
    for (const auto& [node, entry] : waiting_) {
      const std::pair merit(entry.priority, now - entry.pressed);
      if (now - entry.refreshed < rule_of(Timer::queue_entry).length(frame_) && merit > best) {
        chosen = node;
        best = merit;
      }
    }
    return chosen;
  }

 private:
  struct Entry {
    mac::Priority priority;
    Instant pressed;
    Instant refreshed;
  };

  mac::FrameShape frame_;
  std::map<NodeId, Entry> waiting_;
};

}  // namespace talkaround::floor
