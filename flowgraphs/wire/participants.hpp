#pragma once

#include <map>

#include "core/outbox.hpp"
#include "flowgraphs/wire/wire.hpp"

namespace talkaround::flowgraphs::wire {

/// Speaks to arbiters for wired users. Nothing is lost on the way, so nothing needs repeating.
class Participants {
 public:
  /// Each returns what to tell the group's arbiter.
  mac::cell::Request press(int group, NodeId user, mac::Priority priority);
  std::optional<mac::cell::Release> release(NodeId user, floor::Ending reason);

  /// The next frame's header, if the user has the floor.
  std::optional<mac::cell::Speech> next_frame(NodeId user);

  void handle_message(int group, const mac::cell::Message& message);

  /// Ends every press, as when the arbiters are gone.
  void handle_shutdown(floor::Ending reason);

  std::optional<Report> poll_report() { return reports_.poll(); }

  NodeId talker_in(int group) const;

 private:
  struct Pressing {
    int group;
    mac::SpurtId spurt;
    bool is_granted = false;
    std::optional<int> last_frame;
    std::optional<floor::Ending> revoked_by;
  };

  Pressing* find(mac::SpurtId spurt);
  void change_talker(int group, NodeId talker, Talker rank = {});

  std::map<NodeId, Pressing> presses_;
  std::map<NodeId, int> spurt_numbers_;
  std::map<int, NodeId> talkers_;
  Outbox<Report> reports_;
};

}  // namespace talkaround::flowgraphs::wire
