// The floor while this node has it.

#include "floor/direct_floor.hpp"

namespace talkaround::floor {
namespace {

constexpr double longest_lead_in_frames = 0.6;
constexpr double taken_interval_frames = 8;
constexpr double calling_interval_frames = 4;
// For a permanent transmission, which has no time limit and needs nobody to answer.
constexpr Duration for_ever = std::chrono::years(100);

// Long enough for a route of six hops to form.
constexpr double test_spurt_frames = 40;

}  // namespace

Duration DirectFloor::talk_time_left(Instant now) const {
  return last_talked_ && now - *last_talked_ < settings_.talk_rest ? talk_time_left_
                                                                   : settings_.talk_limit;
}

void DirectFloor::begin_spurt(Instant now, const Intent& intent, bool is_test) {
  const mac::SpurtId spurt{self_, next_spurt_number_};
  next_spurt_number_ = (next_spurt_number_ + 1) % (1 << mac::spurt_number_bits);
  // The spurt that has just ended still has its last frame to send, in the old timing.
  // An individual call's Calling must get ahead of its first frame.
  const bool is_individual = intent.callee != NodeId::none;
  const bool keeps_timing = is_test || is_individual || last_own_end_ == now;
  const Duration lead_in =
      keeps_timing ? 0ns : frame_.frames(random_.uniform(0, longest_lead_in_frames));
  const Duration limit = is_test ? frame_.frames(test_spurt_frames) : talk_time_left(now);
  // A callee some hops away can answer only once its route has formed.
  const Duration first_ack = (is_individual ? 3 : 1) * ack_timeout(frame_);
  own_.emplace(
      OwnSpurt{.call = {.spurt = spurt,
                        .priority = intent.priority,
                        .is_test = is_test,
                        .first_heard = now,
                        .is_permanent = intent.is_permanent},
               .queue = RequestQueue(frame_),
               .callee = intent.callee,
               .ack_deadline = now + (intent.is_permanent ? for_ever : first_ack),
               .ends_at = now + (intent.is_permanent ? for_ever : limit),
               .next_taken = now + frame_.frames(random_.uniform(2, taken_interval_frames)),
               .next_calling = now,
               .next_test_frame = is_test ? std::optional(now + frame_.duration) : std::nullopt});
  reserved_until_ = {};
  events_.push(Granted{spurt, now, lead_in, is_test});
  call_callee(now);
}

void DirectFloor::call_callee(Instant now) {
  if (own_->callee != NodeId::none && now >= own_->next_calling) {
    outgoing_.push({mac::Calling{own_->call.spurt, own_->callee}});
    own_->next_calling = now + frame_.frames(calling_interval_frames);
  }
}

void DirectFloor::handle_speech(Instant now, Bytes speech, bool is_last) {
  if (own_) {
    send_frame(now, std::move(speech), is_last);
    settle(now);
  }
}

void DirectFloor::send_frame(Instant now, Bytes speech, bool is_last) {
  if (now >= own_->ends_at && !own_->cut_by && !own_->is_released) {
    own_->cut_by = Ending::time_limit;
  }
  const bool ends = is_last || own_->cut_by;
  const Call& call = own_->call;
  const bool is_ending_soon = !call.is_test && now >= own_->ends_at - settings_.talk_warning;
  outgoing_.push({mac::Voice{.spurt = call.spurt,
                             .frame = own_->next_frame,
                             .priority = call.priority,
                             .is_last = ends,
                             .is_handed_over = ends && own_->queue.first(now) != NodeId::none,
                             .is_ending_soon = is_ending_soon,
                             .is_test = call.is_test,
                             .speech = std::move(speech),
                             .is_permanent = call.is_permanent,
                             .is_individual = own_->callee != NodeId::none}});
  call_callee(now);
  own_->next_frame = (own_->next_frame + 1) % (1 << mac::frame_number_bits);
  if (is_ending_soon) {
    warn(call.spurt);
  }
  if (ends) {
    end_spurt(now, own_->is_released ? Ending::release : own_->cut_by.value_or(Ending::release));
  } else if (now >= own_->next_taken) {
    outgoing_.push({mac::Taken{call.spurt, call.priority}});
    own_->next_taken = now + frame_.frames(taken_interval_frames * random_.uniform(0.5, 1.5));
  }
}

void DirectFloor::end_spurt(Instant now, Ending reason) {
  NodeId next =
      own_->interrupted_by != NodeId::none ? own_->interrupted_by : own_->queue.first(now);
  if (reason == Ending::collision) {
    next = NodeId::none;
  }
  outgoing_.push({mac::Release{own_->call.spurt, next}});
  if (next != NodeId::none) {
    // Twice, since the order of a queue hangs on it.
    outgoing_.push({mac::Release{own_->call.spurt, next}});
    reserved_until_ = now + frame_.call_timeout();
    reserved_for_ = next;
  }
  if (!own_->call.is_test && !own_->call.is_permanent) {
    last_talked_ = now;
    talk_time_left_ = own_->ends_at - now;
  }
  last_own_end_ = now;
  next_test_.reset();
  events_.push(Ended{reason, own_->call.is_test});
  own_.reset();
}

void DirectFloor::keep_alive(Instant now) {
  if (own_) {
    if (is_due(own_->next_test_frame, now)) {
      *own_->next_test_frame += frame_.duration;
      send_frame(now, {}, press_ || now >= own_->ends_at);
    }
    return;
  }
  if (settings_.keep_alive == 0s) {
    return;
  }
  if (!next_test_) {
    next_test_ = now + from_seconds(to_seconds(settings_.keep_alive) * random_.uniform(0.5, 1));
  } else if (now < *next_test_) {
    return;
  } else if (press_ || calls_.followed() != nullptr || now < last_busy_ + frame_.call_timeout()) {
    next_test_ = now + frame_.frames(test_spurt_frames * random_.uniform(0.25, 1));
  } else {
    begin_spurt(now, {mac::Priority::background}, true);
  }
}

}  // namespace talkaround::floor
