#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <set>
#include <vector>

#include "core/node_id.hpp"
#include "core/time.hpp"

namespace talkaround::messaging {

/// A group's radios, in rising order. Null if they are not known. All nodes of a run share one.
using Roster = std::shared_ptr<const std::vector<NodeId>>;

/// Who else is in a group: its roster, or without one the radios heard lately.
class Company {
 public:
  static constexpr Duration lately = std::chrono::minutes(10);

  Company(NodeId self, Roster roster) : self_(self), roster_(std::move(roster)) {}

  void handle_heard(Instant now, NodeId radio) {
    if (!roster_ && radio != NodeId::none) {
      heard_[radio] = now;
    }
  }

  /// They are nobody's addressees any more.
  void set_withdrawn(std::vector<NodeId> radios) { withdrawn_ = std::move(radios); }

  bool has_roster() const { return roster_ != nullptr; }

  /// How many of the roster come before this node. Nothing if it is not on one.
  std::optional<int> place() const {
    if (!roster_ || !std::ranges::binary_search(*roster_, self_)) {
      return std::nullopt;
    }
    return static_cast<int>(std::ranges::lower_bound(*roster_, self_) - roster_->begin());
  }

  /// To spread turns over. It allows for a few that have not been heard.
  int size() const {
    constexpr int usual_size = 8;
    return roster_ ? static_cast<int>(roster_->size())
                   : std::max(usual_size, static_cast<int>(heard_.size()));
  }

  std::set<NodeId> others(Instant now) const {
    std::set<NodeId> radios;
    if (roster_) {
      radios.insert(roster_->begin(), roster_->end());
    }
    for (const auto& [radio, heard_at] : heard_) {
      if (now - heard_at < lately) {
        radios.insert(radio);
      }
    }
    radios.erase(self_);
    for (const NodeId radio : withdrawn_) {
      radios.erase(radio);
    }
    return radios;
  }

 private:
  NodeId self_;
  Roster roster_;
  std::vector<NodeId> withdrawn_;
  std::map<NodeId, Instant> heard_;
};

}  // namespace talkaround::messaging
