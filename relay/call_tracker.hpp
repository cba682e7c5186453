#pragma once

#include "relay/shared.hpp"

namespace talkaround::relay {

/// Which of one talker's spurts is going on, and when to acknowledge it.
class CallTracker {
 public:
  CallTracker(Instant now, Shared& shared) : shared_(shared), alive_until_(now) {}

  /// Whether the message is about a spurt that the talker's next has replaced.
  bool is_left_over(Instant now, const mac::Message& message) const;
  /// Returns whether it begins a spurt.
  bool handle_heard(Instant now, const mac::Message& message);
  void end(Instant now);

  mac::SpurtId spurt() const { return spurt_.id; }
  mac::Priority priority() const { return spurt_.priority; }
  bool is_alive(Instant now) const { return now < alive_until_; }
  bool has_speech(Instant now) const;
  /// The spurt goes on, but its speech has not come or has stopped.
  bool is_starved(Instant now) const;
  bool has_expired(Instant now) const { return now >= expiry(); }
  Instant expiry() const { return alive_until_ + shared_.settings.lifetime; }
  /// A clock that stands still between spurts. What is timed by it outlasts a pause.
  Instant talk_time(Instant now) const { return std::min(now, alive_until_) - paused_; }

  std::optional<Instant> next_ack() const { return spurt_.next_ack; }
  void put_off_ack() { spurt_.next_ack.reset(); }
  /// One that `confirms` a lease, or offers a relay, must not be too far from the last.
  void handle_own_ack(Instant now, bool confirms);
  /// Any one Ack keeps the talker going, so a relay passes on only some of its listeners'.
  bool takes_turn_to_forward_ack(Instant now);
  /// Counts a message of the node's own to the talker. A route shows only that its link works
  /// towards the listener, so after a few, every other one should go another way.
  bool doubts_way_back();

 private:
  /// What starts afresh with each spurt.
  struct Spurt {
    mac::SpurtId id;
    Instant began{};
    mac::Priority priority = mac::Priority::normal;
    bool has_ended = false;
    std::optional<Instant> last_speech;
    std::optional<Instant> next_ack;
    Instant next_forwarded_ack{};
    int messages_to_talker = 0;
  };

  void handle_speech(Instant now, const mac::Voice& voice);

  Shared& shared_;
  Spurt spurt_;
  Instant alive_until_;
  Duration paused_{};
};

}  // namespace talkaround::relay
