// What the floor hears, and how two talkers are settled.

#include "floor/direct_floor.hpp"

#include <utility>

namespace talkaround::floor {
namespace {

constexpr double collision_notice_frames = 3;

// A waiting press and a spurt of one's own each have several timers. One tick serves them all.
constexpr double tick_frames = 0.25;

}  // namespace

DirectFloor::DirectFloor(NodeId self, Settings settings, mac::FrameShape frame, Random random)
    : self_(self),
      settings_(settings),
      frame_(frame),
      random_(random),
      calls_(frame),
      next_spurt_number_(random_.integer(0, (1 << mac::spurt_number_bits) - 1)) {}

void DirectFloor::handle_heard(Instant now, const mac::Heard& heard) {
  if (spurt_of(heard.message).origin != self_) {
    handle_about_other_spurt(now, heard);
  } else if (own_ && spurt_of(heard.message) == own_->call.spurt) {
    handle_about_own_spurt(now, heard);
  }
  settle(now);
}

void DirectFloor::handle_about_own_spurt(Instant now, const mac::Heard& heard) {
  const mac::Message& message = heard.message;
  if (const auto* request = std::get_if<mac::FloorRequest>(&message)) {
    own_->queue.handle_request(now, *request);
    if (!request->is_withdrawn && !own_->cut_by &&
        (own_->call.is_test ||
         interrupts(request->priority, own_->call.priority, own_->call.is_permanent))) {
      own_->cut_by = Ending::pre_empted;
      own_->interrupted_by = request->requester;
    }
  } else if (const auto* collision = std::get_if<mac::Collision>(&message)) {
    const Call winner{collision->winner, collision->winner_priority};
    if (winner.beats(own_->call) && !calls_.has_ended(now, winner.spurt)) {
      calls_.handle_report(now, winner);
      end_spurt(now, Ending::collision);
    }
  } else if (const auto* ack = std::get_if<mac::ForwardedAck>(&message);
             ack != nullptr || std::holds_alternative<mac::Ack>(message)) {
    const NodeId listener = ack != nullptr ? ack->listener : heard.sender;
    if (own_->callee == NodeId::none || own_->callee == listener) {
      own_->ack_deadline = std::max(own_->ack_deadline, now + ack_timeout(frame_));
    }
  }
}

void DirectFloor::handle_calling(Instant now, const mac::Calling& calling) {
  if (calling.callee == self_) {
    called_by_ = calling.spurt;
    called_until_ = now + 2 * ack_timeout(frame_);
    outgoing_.push({mac::ForwardedAck{.spurt = calling.spurt, .listener = self_}});
  }
}

void DirectFloor::handle_about_other_spurt(Instant now, const mac::Heard& heard) {
  const mac::SpurtId spurt = spurt_of(heard.message);
  const auto* voice = std::get_if<mac::Voice>(&heard.message);
  const auto* release = std::get_if<mac::Release>(&heard.message);
  if (release == nullptr && (voice == nullptr || !voice->is_last)) {
    calls_.handle_sign(now, heard);
    if (const auto* calling = std::get_if<mac::Calling>(&heard.message)) {
      handle_calling(now, *calling);
    }
    if (voice != nullptr && voice->is_ending_soon) {
      warn(spurt);
    }
    return;
  }
  const bool is_handed_over =
      release != nullptr ? release->next != NodeId::none : voice->is_handed_over;
  if (is_handed_over && !calls_.has_ended(now, spurt)) {
    reserved_until_ = now + frame_.call_timeout();
    reserved_for_ = NodeId::none;
  }
  if (release != nullptr) {
    reserved_for_ = release->next;
  }
  calls_.handle_end(now, spurt);
}

void DirectFloor::handle_timeout(Instant now) {
  calls_.handle_timeout(now);
  if (own_ && now >= own_->ack_deadline) {
    end_spurt(now, Ending::no_ack);
  }
  // Should the speech itself stop coming, the limit still ends the spurt.
  if (own_ && now >= own_->ends_at + frame_.call_timeout()) {
    end_spurt(now, Ending::time_limit);
  }
  keep_alive(now);
  settle(now);
}

void DirectFloor::handle_shutdown(Instant now, Ending reason) {
  if (press_) {
    handle_release(now);
  }
  if (own_) {
    end_spurt(now, reason);
  }
  settings_.keep_alive = {};
  announce_state();
}

std::optional<Instant> DirectFloor::poll_deadline() const {
  std::optional<Instant> deadline = calls_.deadline();
  if (own_ || press_) {
    deadline = earliest(deadline, last_settled_ + frame_.frames(tick_frames));
  }
  if (own_) {
    return earliest(earliest(deadline, own_->ack_deadline), own_->next_test_frame);
  }
  return settings_.keep_alive > 0s ? earliest(deadline, next_test_.value_or(Instant{})) : deadline;
}

void DirectFloor::settle(Instant now) {
  last_settled_ = now;
  settle_collisions(now);
  if (own_ || calls_.followed() != nullptr || now < foreign_until_) {
    last_busy_ = now;
  }
  serve_press(now);
  if (has_keyed_call()) {
    keyed_until_ = now + frame_.call_timeout();
  }
  announce_state();
}

void DirectFloor::settle_collisions(Instant now) {
  if (own_) {
    own_->call.last_first_hand = now;
  } else if (calls_.followed() == nullptr) {
    return;
  }
  const Call mine = own_ ? own_->call : *calls_.followed();
  for (const Call& rival : calls_.rivals_of(mine)) {
    if (own_ && rival.beats(mine)) {
      end_spurt(now, Ending::collision);
      return;
    }
    const auto [winner, loser] =
        rival.beats(mine) ? std::pair(rival, mine) : std::pair(mine, rival);
    // Only while the loser still shows itself, since it may have stopped unheard.
    if (now >= next_collision_notice_ && loser.last_heard == now) {
      outgoing_.push({mac::Collision{
          .spurt = loser.spurt, .winner = winner.spurt, .winner_priority = winner.priority}});
      next_collision_notice_ =
          now + frame_.frames(collision_notice_frames * random_.uniform(0.5, 1.5));
    }
  }
}

bool DirectFloor::has_keyed_call() const {
  if (press_ && !press_->intent.is_permanent) {
    return true;
  }
  const Call* call = own_ ? &own_->call : calls_.followed();
  return call != nullptr && !call->is_test && !call->is_permanent && (own_ || call->last_speech);
}

bool DirectFloor::is_open_to(Instant now, const Intent& intent) const {
  if (const Call* call = calls_.followed(); call != nullptr && !own_ && !press_) {
    return interrupts(intent.priority, call->priority, call->is_permanent);
  }
  return !own_ && !press_ && now >= foreign_until_ && now >= reserved_until_;
}

bool DirectFloor::lets_through(Instant now, const mac::Voice& voice) const {
  if (voice.is_individual && (voice.spurt != called_by_ || now >= called_until_)) {
    return false;
  }
  const Call* followed = calls_.followed();
  return !own_ && !voice.is_test && voice.spurt.origin != self_ &&
         (followed == nullptr || followed->spurt == voice.spurt || !followed->last_speech);
}

void DirectFloor::warn(mac::SpurtId spurt) {
  if (std::exchange(warned_of_, spurt) != spurt) {
    events_.push(TimeWarning{spurt.origin});
  }
}

// A test spurt is nobody's business but the relays', so it shows as an idle floor.
void DirectFloor::announce_state() {
  StateChanged now{State::idle, NodeId::none};
  if (own_ && !own_->call.is_test) {
    now = {own_->is_released || own_->cut_by ? State::finishing : State::talking, self_};
  } else if (const Call* call = calls_.followed(); call != nullptr && !call->is_test) {
    now = {State::listening, call->spurt.origin};
  }
  if (now != announced_) {
    events_.push(announced_ = now);
  }
}

}  // namespace talkaround::floor
