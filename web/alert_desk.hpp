#pragma once

#include <map>

#include "messaging/events.hpp"
#include "web/session.hpp"

namespace talkaround::web {

/// The alerts that stand in the service's groups, whether a user or a radio raised them.
class AlertDesk {
 public:
  struct Entry {
    /// The group is the site's.
    messaging::AlertState state;
    std::string group;
    std::string from;
    /// A user's, until the group's node has shown that it has it.
    bool awaits_node = false;
    /// A user has acknowledged it. A radio's report comes with nobody looking.
    bool is_seen = false;

    Payload event() const;
  };

  /// Returns whether sessions have something new to be told.
  bool update(Entry entry);
  /// Null if there is none.
  const Entry* find(int group, const std::string& from) const;
  void tell_standing(const Session& session, int group) const;

  /// Cancelled ones too, while they await the node.
  const auto& entries() const { return entries_; }

 private:
  std::map<std::pair<int, std::string>, Entry> entries_;
};

}  // namespace talkaround::web
