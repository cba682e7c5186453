#pragma once

#include <map>

#include "web/session.hpp"
#include "web/sites.hpp"

namespace talkaround::web {

/// Who belongs to one group, and who of them is within reach. A radio counts only by what the
/// group's node has heard of it, in a scenario too.
class Attendance {
 public:
  Attendance(const Site& site, int group);

  void handle_sighting(Instant now, NodeId id, flowgraphs::wire::Sighting sighting);

  struct Addressee {
    NodeId id;
    std::string name;
    bool is_user;
  };

  /// The member of this name in any case, or else the radio of this number. Throws a Refusal.
  Addressee addressee(const std::string& name) const;

  /// Of the group's sessions, those that have just asked get the list, and those that asked before
  /// get what has changed.
  void tell(Instant now, const std::set<Session*>& attached);

 private:
  struct Member {
    std::string name;
    std::string_view kind;
    bool is_reachable = false;
    std::optional<Instant> heard;
    std::optional<Instant> heard_directly;
    bool has_left = false;

    bool operator==(const Member&) const = default;
  };

  Member& radio(NodeId id);
  void judge(Instant now, const std::set<Session*>& attached);
  Payload event(Instant now, bool is_whole) const;

  const Site& site_;
  int group_;
  std::map<NodeId, Member> members_;
  std::map<NodeId, Member> told_;
};

}  // namespace talkaround::web
