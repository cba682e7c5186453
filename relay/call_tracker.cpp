#include "relay/call_tracker.hpp"

namespace talkaround::relay {
namespace {

constexpr int messages_before_doubt = 3;

/// Whether its sender has the speech, and does not merely believe in it. Otherwise the listeners of
/// a dead spurt would keep waking each other.
bool shows_speech(const mac::Message& message) {
  return std::holds_alternative<mac::Voice>(message) || std::holds_alternative<mac::Ack>(message) ||
         std::holds_alternative<mac::Taken>(message);
}

}  // namespace

bool CallTracker::has_speech(Instant now) const {
  return spurt_.last_speech && now - *spurt_.last_speech < shared_.frame.speech_timeout();
}

bool CallTracker::is_starved(Instant now) const {
  return is_alive(now) && now - spurt_.last_speech.value_or(spurt_.began) >=
                              rule_of(Timer::starved).length(shared_.frame);
}

bool CallTracker::is_left_over(Instant now, const mac::Message& message) const {
  const mac::SpurtId id = spurt_of(message);
  return id != spurt_.id && has_speech(now) &&
         (id.is_just_before(spurt_.id) ||
          (!spurt_.has_ended && !std::holds_alternative<mac::Voice>(message)));
}

bool CallTracker::handle_heard(Instant now, const mac::Message& message) {
  const mac::SpurtId id = spurt_of(message);
  if (std::holds_alternative<mac::Release>(message) && id == spurt_.id) {
    end(now);
  }
  if (!shows_speech(message)) {
    return false;
  }
  const bool is_new = id != spurt_.id || now - alive_until_ > 2 * shared_.frame.call_timeout();
  if (is_new) {
    spurt_ = {id, now};
  }
  if (!spurt_.has_ended) {
    paused_ += std::max<Duration>(now - alive_until_, 0s);
    alive_until_ = now + shared_.frame.call_timeout();
  }
  if (const auto* voice = std::get_if<mac::Voice>(&message)) {
    handle_speech(now, *voice);
  }
  return is_new;
}

void CallTracker::handle_speech(Instant now, const mac::Voice& voice) {
  spurt_.last_speech = now;
  spurt_.priority = voice.priority;
  if (voice.is_last) {
    end(now);
  } else if (!spurt_.next_ack && !spurt_.has_ended) {
    // At once in a small group, since others may be waiting to learn of the talker.
    const Duration spread = shared_.ack_interval() - shared_.length(Timer::least_ack) + 1ms;
    spurt_.next_ack = now + from_seconds(shared_.random.uniform(0, 0.5) * to_seconds(spread));
  }
}

void CallTracker::end(Instant now) {
  spurt_.has_ended = true;
  spurt_.next_ack.reset();
  alive_until_ = std::min(alive_until_, now);
}

void CallTracker::handle_own_ack(Instant now, bool confirms) {
  const Duration interval =
      confirms ? std::min(shared_.ack_interval(), shared_.paced(Timer::confirmation))
               : shared_.ack_interval();
  spurt_.next_ack = now + from_seconds(to_seconds(interval) * shared_.random.uniform(0.7, 1.3));
}

bool CallTracker::takes_turn_to_forward_ack(Instant now) {
  if (now < spurt_.next_forwarded_ack) {
    return false;
  }
  spurt_.next_forwarded_ack = now + shared_.paced(Timer::confirmation);
  return true;
}

bool CallTracker::doubts_way_back() {
  return ++spurt_.messages_to_talker > messages_before_doubt && spurt_.messages_to_talker % 2 == 0;
}

}  // namespace talkaround::relay
