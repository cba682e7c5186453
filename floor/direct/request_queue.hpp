#pragma once

#include <map>
#include <vector>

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
  std::vector<NodeId> in_order(Instant now) const {
    std::vector<NodeId> nodes;
    for (const auto& [node, entry] : waiting_) {
      if (now - entry.refreshed < rule_of(Timer::queue_entry).length(frame_)) {
        nodes.push_back(node);
      }
    }
    std::ranges::stable_sort(nodes, std::greater(), [&](NodeId node) {
      return std::pair(waiting_.at(node).priority, now - waiting_.at(node).pressed);
    });
    return nodes;
  }

  NodeId first(Instant now) const {
    const std::vector<NodeId> nodes = in_order(now);
    return nodes.empty() ? NodeId::none : nodes.front();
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
