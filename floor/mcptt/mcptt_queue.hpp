#pragma once

#include <limits>
#include <vector>

#include "mac/format/messages.hpp"

namespace talkaround::floor {

/// An arbitrator's waiting requests, by priority and then by arrival.
class McpttQueue {
 public:
  struct Entry {
    NodeId user;
    mac::Priority priority;
    /// Its place in the queue that it was handed over in, whose entries can arrive in any order.
    int earlier_position = std::numeric_limits<int>::max();
  };

  /// One that waits already keeps its place.
  void add(const Entry& entry) {
    const auto goes_after = [&](const Entry& each) {
      return std::pair(each.priority, -each.earlier_position) <
             std::pair(entry.priority, -entry.earlier_position);
    };
    if (position_of(entry.user) == 0) {
      entries_.insert(std::ranges::find_if(entries_, goes_after), entry);
    }
  }

  void remove(NodeId user) {
    std::erase_if(entries_, [user](const Entry& each) { return each.user == user; });
  }

  void clear() { entries_.clear(); }

  /// From 1, or 0 if it is not there.
  int position_of(NodeId user) const {
    const auto found = std::ranges::find(entries_, user, &Entry::user);
    return found == entries_.end() ? 0 : static_cast<int>(found - entries_.begin()) + 1;
  }

  const std::vector<Entry>& entries() const { return entries_; }

 private:
  std::vector<Entry> entries_;
};

}  // namespace talkaround::floor
