#include "floor/direct_floor.hpp"

#include <utility>

namespace talkaround::floor {
namespace {

/// Long enough for a lone listener's Acks to be lost several times in a row.
Duration ack_timeout(const mac::FrameShape& frame) {
  return std::max<Duration>(1s, 16 * frame.duration);
}

}  // namespace

DirectFloor::DirectFloor(NodeId self, mac::Priority priority, mac::FrameShape frame,
                         int first_spurt_number)
    : self_(self), own_priority_(priority), frame_(frame), next_spurt_number_(first_spurt_number) {}

void DirectFloor::handle_press(Instant now) {
  if (state_ == State::finishing) {
    has_waiting_press_ = true;
  } else if (state_ == State::idle && now >= foreign_until_) {
    const mac::SpurtId spurt{self_, next_spurt_number_++ % (1 << mac::spurt_number_bits)};
    next_frame_ = 0;
    enter(State::talking, spurt, now + ack_timeout(frame_));
    spurt_priority_ = own_priority_;
    events_.push(Granted{spurt, now});
  } else if (state_ != State::talking) {
    events_.push(Denied{});
  }
}

void DirectFloor::handle_release() {
  if (state_ == State::talking) {
    enter(State::finishing, spurt_, deadline_);
  } else if (std::exchange(has_waiting_press_, false)) {
    events_.push(Abandoned{});
  }
}

void DirectFloor::handle_speech(Instant now, Bytes speech, bool is_last) {
  if (!has_floor()) {
    return;
  }
  outgoing_.push({mac::Voice{.spurt = spurt_,
                             .frame = next_frame_,
                             .priority = own_priority_,
                             .is_last = is_last,
                             .speech = std::move(speech)}});
  next_frame_ = (next_frame_ + 1) % (1 << mac::frame_number_bits);
  if (is_last) {
    end_own_spurt(Ending::release);
    settle_waiting_press(now);
  }
}

void DirectFloor::handle_heard(Instant now, const mac::Heard& heard) {
  const mac::SpurtId spurt = spurt_of(heard.message);
  if (spurt.origin != self_) {
    handle_other_spurt(now, heard.message);
  } else if (has_floor() && spurt == spurt_ && std::holds_alternative<mac::Ack>(heard.message)) {
    deadline_ = now + ack_timeout(frame_);
  }
}

void DirectFloor::handle_other_spurt(Instant now, const mac::Message& message) {
  const mac::SpurtId spurt = spurt_of(message);
  const auto* voice = std::get_if<mac::Voice>(&message);
  if (std::holds_alternative<mac::Release>(message) || (voice != nullptr && voice->is_last)) {
    finished_[spurt.origin] = {spurt.number, now};
    if (is_listening_to(spurt)) {
      enter(State::idle, {}, std::nullopt);
    }
    return;
  }
  // A request shows only that its sender believes in a call, so it must not keep one alive.
  if (is_finished(now, spurt) || std::holds_alternative<mac::RelayRequest>(message)) {
    return;
  }
  if (state_ == State::idle || spurt == spurt_ || (voice != nullptr && yields_to(*voice))) {
    listen_to(now, spurt);
    if (voice != nullptr) {
      spurt_priority_ = voice->priority;
    }
  }
}

// Acks and relayed copies trail a spurt's end.
bool DirectFloor::is_finished(Instant now, mac::SpurtId spurt) const {
  const auto found = finished_.find(spurt.origin);
  return found != finished_.end() && found->second.number == spurt.number &&
         now - found->second.at < 2 * frame_.call_timeout();
}

// Every node applies the same order, so all who hear two talkers keep the same one.
bool DirectFloor::yields_to(const mac::Voice& voice) const {
  if (!spurt_priority_ || voice.spurt.origin == spurt_.origin) {
    return true;
  }
  return voice.priority != *spurt_priority_ ? voice.priority > *spurt_priority_
                                            : voice.spurt.origin < spurt_.origin;
}

void DirectFloor::listen_to(Instant now, mac::SpurtId spurt) {
  if (has_floor()) {
    end_own_spurt(Ending::collision);
  }
  enter(State::listening, spurt, now + frame_.call_timeout());
  settle_waiting_press(now);
}

void DirectFloor::handle_foreign_burst(Instant now) {
  foreign_until_ = now + frame_.call_timeout();
}

void DirectFloor::handle_timeout(Instant now) {
  if (!is_due(deadline_, now)) {
    return;
  }
  if (has_floor()) {
    end_own_spurt(Ending::no_ack);
    settle_waiting_press(now);
  } else {
    enter(State::idle, {}, std::nullopt);
  }
}

void DirectFloor::handle_shutdown(Ending reason) {
  if (has_floor()) {
    end_own_spurt(reason);
  }
  handle_release();
}

void DirectFloor::end_own_spurt(Ending reason) {
  // After a collision, the frame timing is the winner's, and its listeners need no release.
  if (reason != Ending::collision) {
    outgoing_.push({mac::Release{spurt_}});
  }
  events_.push(Ended{reason});
  enter(State::idle, {}, std::nullopt);
}

void DirectFloor::settle_waiting_press(Instant now) {
  if (std::exchange(has_waiting_press_, false)) {
    handle_press(now);
  }
}

void DirectFloor::enter(State state, mac::SpurtId spurt, std::optional<Instant> deadline) {
  if (state != state_ || spurt != spurt_) {
    events_.push(StateChanged{state, spurt.origin});
  }
  if (spurt != spurt_) {
    spurt_priority_.reset();
  }
  state_ = state;
  spurt_ = spurt;
  deadline_ = deadline;
}

}  // namespace talkaround::floor
