#include "mac/sharing/slot_keeper.hpp"

namespace talkaround::mac {
namespace {

// Takens are at most 12 frames apart.
constexpr double followed_frames = 14;
constexpr double starved_frames = 2.5;
// What collides with a call cannot be decoded, so each frame that it loses marks the place.
constexpr double weight_of_a_miss = 0.1;
constexpr double miss_memory_frames = 100;
constexpr double silence_memory_frames = 30;
// The other group's listeners may be asking too, and two talkers that move alike meet again.
constexpr double chance_of_waiting = 0.4;
constexpr double chance_of_second_best = 0.3;
// A place is left for this much before any speech is lost there, and for this much after. One lost
// frame may be chance, and is not enough.
constexpr double saving_before_loss = 0.4;
constexpr double saving_after_loss = 1.5 * weight_of_a_miss;
constexpr double most_cost_for_a_listener = 0.9;
constexpr std::pair move_request_frames{3.0, 5.0};
// It doubles with each move, so that listeners who disagree do little harm.
constexpr double first_settling_frames = 6;
constexpr int most_settling_doublings = 4;

constexpr double claim_lifetime_frames = 10;
// Every frame at first, when the air is fullest.
constexpr double eager_claim_frames = 8;
constexpr double claim_interval_frames = 3;
constexpr double quiet_interval_frames = 8;
constexpr double quiet_lifetime_frames = 30;

}  // namespace

bool SlotKeeper::is_sharing(Instant now) const {
  return occupancy_.has_others(now, group_) || !station_.kept_slots(now).empty();
}

FrameMap SlotKeeper::map_of_others(Instant now) const {
  FrameMap map = occupancy_.map_for(now, group_);
  for (const Instant start : station_.kept_slots(now)) {
    map.mark(FrameMap::Use::speech, start, station_.layout().voice_burst(), 1);
  }
  return map;
}

bool SlotKeeper::has_room(Instant now, std::optional<bool> needs_relays) {
  if (now >= room_known_until_) {
    room_known_until_ = now + frames(1);
    const FrameMap map = map_of_others(now);
    const Instant start = map.best_start(main_slot);
    const bool fits_relay =
        !needs_relays.value_or(occupancy_.has_others_copies(now, group_)) ||
        map.is_free_of_speech(start + station_.layout().offset_of_voice_slot(1));
    had_room_ = !is_sharing(now) || (map.has_room_at(start) && fits_relay);
  }
  return had_room_;
}

void SlotKeeper::lead(Instant now, const Lead& lead, Instant usual_start) {
  if (is_urgent(lead.priority)) {
    station_.forget_kept_slots();
  }
  led_ = {lead, now, is_sharing(now)};
  followed_.reset();
  next_review_ = now;
  station_.clock().hold(led_->is_placed ? map_of_others(now).best_start(main_slot) : usual_start);
}

void SlotKeeper::stop_leading() {
  led_.reset();
  station_.clock().let_go();
}

void SlotKeeper::handle_heard(Instant now, const Heard& heard) {
  const Message& message = heard.message;
  if (const auto* move = std::get_if<Move>(&message); move != nullptr && leads(move->spurt)) {
    obey(now, *move);
  } else if (led_) {
    return;
  } else if (const auto* voice = std::get_if<Voice>(&message)) {
    note_speech(now, heard, *voice);
  } else if (const auto* taken = std::get_if<Taken>(&message)) {
    note_sign(now, taken->spurt, taken->priority);
  } else if (const auto* ack = std::get_if<Ack>(&message); ack != nullptr && ack->quantity > 0) {
    note_sign(now, ack->spurt, ack->priority);
  } else if (const auto* quiet = std::get_if<QuietSlots>(&message)) {
    note_sign(now, quiet->spurt, Priority::background);
    quiet_slots_ = quiet->slots;
    quiet_until_ = now + frames(quiet_lifetime_frames);
  } else if (std::holds_alternative<Release>(message) && followed_ &&
             followed_->spurt == spurt_of(message)) {
    followed_.reset();
  }
}

void SlotKeeper::note_sign(Instant now, SpurtId spurt, Priority priority) {
  if (!followed_ ||
      (followed_->spurt != spurt && now - followed_->last_speech > frames(starved_frames))) {
    followed_ = {spurt, priority, now, now};
  }
  if (followed_->spurt == spurt) {
    followed_->last_sign = now;
    followed_->priority = std::max(followed_->priority, priority);
    // The Claims that it has heard were most likely this call's own.
    if (is_urgent(priority) && !followed_->has_had_speech) {
      station_.forget_kept_slots();
    }
  }
}

void SlotKeeper::note_speech(Instant now, const Heard& heard, const Voice& voice) {
  note_sign(now, voice.spurt, voice.priority);
  Followed& call = *followed_;
  if (call.spurt != voice.spurt) {
    return;
  }
  if (voice.take > call.take) {
    call.take = voice.take;
    call.newest_frame = {};
  }
  const std::optional<int> newest = call.newest_frame.at(now);
  if (!call.newest_frame.advance(now, voice.frame)) {
    return;
  }
  if (newest && is_newer_frame(voice.frame - 1, newest)) {
    call.misses.push_back(heard_slot_start(now));
  }
  call.has_had_speech = true;
  call.last_speech = now;
  call.heard_slot = heard.voice_slot;
  std::erase_if(call.misses, [&](Instant each) { return now - each > frames(miss_memory_frames); });
  std::erase_if(call.silences, [&](Instant each) {
    return station_.layout().distance(each, heard_slot_start(now)) <
           station_.layout().voice_burst() / 2;
  });
  if (voice.is_last) {
    followed_.reset();
  }
}

Instant SlotKeeper::heard_slot_start(Instant now) const {
  return frame_start(now) + station_.layout().offset_of_voice_slot(followed_->heard_slot);
}

void SlotKeeper::obey(Instant now, const Move& move) {
  if (now < led_->next_move) {
    return;
  }
  const Duration delay = frames(1) * move.steps / (1 << move_bits);
  const FrameMap map = map_of_others(now);
  // The listener may not hear what this node does.
  if (map.cost_of(frame_start(now) + delay, main_slot) <
      map.cost_of(frame_start(now), main_slot) + most_cost_for_a_listener) {
    led_->next_move = now + frames(first_settling_frames * random_.uniform(0.6, 1.2) *
                                   (1 << std::min(led_->moves++, most_settling_doublings)));
    led_->is_placed = true;
    station_.clock().delay(delay);
  }
}

void SlotKeeper::handle_claim(Instant now, Instant slot_start, Priority priority) {
  const Priority own =
      led_ ? led_->lead.priority : (followed_ ? followed_->priority : Priority::background);
  if (priority > own) {
    station_.keep_clear(slot_start, now + frames(claim_lifetime_frames));
    next_review_ = room_known_until_ = now;
  }
}

void SlotKeeper::handle_tick(Instant now) {
  if (followed_ && now - followed_->last_sign > frames(followed_frames)) {
    followed_.reset();
  }
  if (now >= next_review_) {
    is_active_ = (led_ || followed_ || station_.next_start(now)) && is_sharing(now);
    spoilt_slots_ = 0;
  }
  const bool is_due_for_review = is_active_ && now >= next_review_;
  if (is_due_for_review) {
    next_review_ = now + frames(1);
    FrameMap map = map_of_others(now);
    if (led_) {
      review_own(now, map);
    } else if (followed_) {
      review_followed(now, map);
    }
    spoilt_slots_ = map.spoilt_slots(frame_start(now));
  }
  station_.avoid_signalling_slots(spoilt_slots_ | (now < quiet_until_ ? quiet_slots_ : 0));
  if (is_due_for_review) {
    station_.draw_signalling_slots_anew();
  }
}

void SlotKeeper::review_own(Instant now, const FrameMap& map) {
  const Lead& lead = led_->lead;
  // It would be deaf to a cell that it has come into. Between groups, both might move at once.
  const bool has_met_cell = !led_->is_placed && !occupancy_.has_direct_others(now, group_);
  if (station_.is_kept_clear(frame_start(now)) || has_met_cell) {
    const Instant best = map.best_start(main_slot);
    if (map.has_room_at(best) || lead.is_for_cell || has_met_cell) {
      station_.clock().hold(best);
      led_->is_placed = true;
    } else {
      is_displaced_ = true;
    }
  }
  if (now < led_->next_notice) {
    return;
  }
  if (is_urgent(lead.priority) && occupancy_.has_direct_others(now, group_)) {
    messages_.push(Claim{.is_emergency = is_emergency(lead.priority)});
    const bool is_eager = now - led_->since < frames(eager_claim_frames);
    led_->next_notice = is_eager ? now : now + frames(claim_interval_frames - 0.5);
  } else if (lead.is_for_cell) {
    messages_.push(QuietSlots{lead.spurt, map.spoilt_slots(frame_start(now))});
    led_->next_notice = now + frames(quiet_interval_frames);
  }
}

void SlotKeeper::review_followed(Instant now, FrameMap& map) {
  Followed& call = *followed_;
  const FrameLayout& layout = station_.layout();
  // Without a later sign, the talker may just have gone.
  const bool is_starved = now - call.last_speech > frames(starved_frames) &&
                          (!call.has_had_speech || call.last_sign - call.last_speech > frames(1));
  if (is_starved) {
    call.silences.push_back(heard_slot_start(now));
  }
  std::erase_if(call.silences,
                [&](Instant each) { return now - each > frames(silence_memory_frames); });
  for (const Instant miss : call.misses) {
    map.mark(FrameMap::Use::signalling, miss, layout.voice_burst(), weight_of_a_miss);
  }
  for (const Instant silence : call.silences) {
    map.mark(FrameMap::Use::likely, silence, layout.voice_burst(), 1);
  }
  const auto misses_here = std::ranges::count_if(call.misses, [&](Instant each) {
    return layout.distance(each, heard_slot_start(now)) < layout.voice_burst() / 8;
  });
  const bool is_losing =
      is_starved || (misses_here > 1 && now - call.misses.back() < frames(followed_frames));
  const double least_saving = is_losing ? saving_after_loss : saving_before_loss;
  const Instant start = frame_start(now);
  const double cost = map.cost_of(start, call.heard_slot);
  const bool may_be_mirrored = is_starved && occupancy_.has_direct_others(now, group_);
  if (now < call.next_request || cost < least_saving ||
      (may_be_mirrored && random_.uniform(0, 1) < chance_of_waiting)) {
    return;
  }
  call.next_request =
      now + frames(random_.uniform(move_request_frames.first, move_request_frames.second));
  if (may_be_mirrored && random_.uniform(0, 1) < chance_of_second_best) {
    map.mark(FrameMap::Use::likely,
             map.best_start(call.heard_slot) + layout.offset_of_voice_slot(call.heard_slot),
             layout.voice_burst(), 1);
  }
  const Instant best = map.best_start(call.heard_slot);
  if (cost - map.cost_of(best, call.heard_slot) > least_saving &&
      map.is_free_of_speech(best + layout.offset_of_voice_slot(call.heard_slot))) {
    const Duration delay = ((best - start) % frames(1) + frames(1)) % frames(1);
    messages_.push(
        Move{.spurt = call.spurt, .steps = static_cast<int>(delay * (1 << move_bits) / frames(1))});
  } else if (is_losing && is_urgent(call.priority) && occupancy_.has_direct_others(now, group_)) {
    messages_.push(Claim{call.heard_slot, is_emergency(call.priority)});
  }
}

std::optional<Instant> SlotKeeper::poll_deadline() const {
  return is_active_ ? std::optional(next_review_) : std::nullopt;
}

}  // namespace talkaround::mac
