#pragma once

#include <map>
#include <vector>

#include "core/footprint.hpp"
#include "mac/format/messages.hpp"

namespace talkaround::floor {

/// A spurt, and when there was last a sign of it.
struct Call {
  mac::SpurtId spurt;
  mac::Priority priority = mac::Priority::normal;
  bool is_test = false;
  Instant first_heard{};
  Instant last_heard{};
  std::optional<Instant> last_speech;
  /// From the talker itself, so that it cannot be stale.
  std::optional<Instant> last_first_hand;
  bool is_permanent = false;
  /// These two outlast a pause in its signs. It has reached a node that hears its speech or its
  /// talker, and counts as having done so when it first became known.
  Instant known_since{};
  Instant last_reached{};
  /// A neighbour that hears it would relay it.
  bool is_on_offer = false;

  /// Every node applies this order, so all who know of two talkers keep the same one.
  bool beats(const Call& other) const {
    return priority != other.priority ? priority > other.priority
                                      : spurt.origin < other.spurt.origin;
  }
};

/// Whether it is a last frame or a Release.
bool ends_spurt(const mac::Message& message);

/// The spurts of other talkers that a node knows to be going on, and the one that it follows.
class HeardCalls {
 public:
  HeardCalls(NodeId self, mac::FrameShape frame) : self_(self), frame_(frame) {}

  /// Any message about another node's spurt.
  void handle_heard(Instant now, const mac::Heard& heard);
  void handle_report(Instant now, const Call& call);
  void handle_end(Instant now, mac::SpurtId spurt);
  void handle_beaten(Instant now, mac::SpurtId spurt);
  void handle_timeout(Instant now);

  void set_relaying(bool can_relay) { can_relay_ = can_relay; }

  std::optional<Instant> deadline() const;
  /// Never one that has long been known only from Acks, which would lock this node out for nothing.
  const Call* followed() const;
  bool is_called_by(Instant now, mac::SpurtId spurt) const {
    return spurt == called_by_ && now < called_until_;
  }
  bool have_begun_together(const Call& first, const Call& second) const;
  /// Whether only one of the two should go on. If this node cannot relay, a talker that began later
  /// did so because the other call never reached it.
  bool must_settle(const Call& first, const Call& second) const {
    return can_relay_ || have_begun_together(first, second);
  }
  /// Whether this speech is for a node that is not talking itself. A last frame has just freed the
  /// floor, and is.
  bool is_to_be_played(Instant now, const mac::Voice& voice) const;
  bool has_ended(Instant now, mac::SpurtId spurt) const;
  bool is_beaten(Instant now, mac::SpurtId spurt) const;

  /// The calls that have certainly been going on at the same time as this one. One that has just
  /// ended leaves Acks and copies in flight, so a single sign is not enough.
  std::vector<Call> rivals_of(const Call& call) const;

  void add_to(Footprint& footprint) const {
    for (const auto& call : calls_) {
      footprint.add(call);
    }
  }

 private:
  struct End {
    int number;
    Instant at;
  };

  Call* note(Instant now, mac::SpurtId spurt, mac::Priority priority);
  void handle_sign(Instant now, const mac::Heard& heard);
  void choose(Instant now);

  NodeId self_;
  mac::FrameShape frame_;
  std::map<NodeId, Call> calls_;
  /// Those whose signs have stopped with no end.
  std::map<NodeId, Call> lapsed_;
  std::map<NodeId, End> ends_;
  std::map<NodeId, End> beaten_;
  bool can_relay_ = true;
  NodeId followed_ = NodeId::none;
  /// The individual call that is for this node, and until when.
  mac::SpurtId called_by_;
  Instant called_until_{};
};

}  // namespace talkaround::floor
