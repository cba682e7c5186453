#pragma once

#include <map>
#include <vector>

#include "mac/messages.hpp"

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

  /// Every node applies this order, so all who know of two talkers keep the same one.
  bool beats(const Call& other) const {
    return priority != other.priority ? priority > other.priority
                                      : spurt.origin < other.spurt.origin;
  }
};

/// The spurts of other talkers that a node knows to be going on, and the one that it follows.
class HeardCalls {
 public:
  explicit HeardCalls(mac::FrameShape frame) : frame_(frame) {}

  /// From speech, an Ack or a Taken. Other messages show only that their sender believes in a call.
  void handle_sign(Instant now, const mac::Heard& heard);
  void handle_report(Instant now, const Call& call);
  void handle_end(Instant now, mac::SpurtId spurt);
  void handle_timeout(Instant now);

  std::optional<Instant> deadline() const;
  const Call* followed() const;
  bool has_ended(Instant now, mac::SpurtId spurt) const;

  /// The calls that have certainly been going on at the same time as this one. One that has just
  /// ended leaves Acks and copies in flight, so a single sign is not enough.
  std::vector<Call> rivals_of(const Call& call) const;

 private:
  struct End {
    int number;
    Instant at;
  };

  Call* note(Instant now, mac::SpurtId spurt, mac::Priority priority);
  void choose(Instant now);

  mac::FrameShape frame_;
  std::map<NodeId, Call> calls_;
  std::map<NodeId, End> ends_;
  NodeId followed_ = NodeId::none;
};

}  // namespace talkaround::floor
