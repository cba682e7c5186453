#include "floor/gateway/gateway.hpp"

namespace talkaround::floor {
namespace {

using mac::cell::Merit;

// Three fit in a gateway's lifetime, or two where frames are long and uplink slots few.
constexpr Duration least_offer_interval = 350ms;
constexpr double offer_frames = 4;
constexpr double urgent_offer_frames = 2;
// It goes on through a few lost answers, since it hears of any successor.
constexpr Duration service_lifetime = 3 * mac::cell::gateway_lifetime;
// The serving gateway has had time to get the talker the floor.
constexpr double unserved_frames = 8;
constexpr double bridge_tick_frames = 0.25;

}  // namespace

bool Gateway::is_serving(Instant now) const {
  return chosen_.gateway == self_ && now < chosen_at_ + service_lifetime;
}

bool Gateway::carries(mac::SpurtId spurt) const {
  return std::ranges::count(inward_, spurt, &InwardCall::spurt) > 0;
}

std::optional<int> Gateway::uplink_slot() const {
  const auto current = std::ranges::find(inward_, false, &InwardCall::is_spent);
  return current == inward_.end() ? std::nullopt : current->uplink_slot();
}

void Gateway::handle_heard(Instant now, const mac::Message& message) {
  if (const auto* voice = std::get_if<mac::Voice>(&message);
      voice != nullptr && holder_ && voice->spurt == holder_->spurt) {
    holder_heard_until_ = voice->is_last ? now : now + frame_.speech_timeout();
  }
  if (!is_serving(now)) {
    return;
  }
  outward_.handle_heard(now, message, crossings_);
  const auto call = std::ranges::find(inward_, spurt_of(message), &InwardCall::spurt);
  if (call != inward_.end() && std::holds_alternative<mac::Release>(message)) {
    call->handle_release();
  }
}

void Gateway::handle_direct_speech(Instant now, const mac::Voice& voice) {
  if (!is_serving(now)) {
    unserved_since_ = now < unserved_until_ ? unserved_since_ : now;
    unserved_until_ = now + frame_.speech_timeout();
    return;
  }
  if (!carries(voice.spurt) && !voice.is_last) {
    for (InwardCall& earlier : inward_) {
      earlier.handle_release();
    }
    inward_.emplace_back(self_, frame_, voice, Random(random_()));
  }
  if (carries(voice.spurt)) {
    std::ranges::find(inward_, voice.spurt, &InwardCall::spurt)->handle_voice(now, voice);
  }
  handle_timeout(now);
}

void Gateway::handle_downlink(Instant now, const mac::cell::Content& content) {
  holder_.handle_message(now, content);
  if (const auto* chosen = std::get_if<mac::cell::GatewayChosen>(&content)) {
    chosen_ = *chosen;
    chosen_at_ = now;
  } else if (const auto* speech = std::get_if<mac::cell::Speech>(&content)) {
    holder_carried_until_ = now + mac::least_call_timeout;
    if (is_serving(now) && !carries(speech->spurt)) {
      outward_.handle_speech(now, *speech, crossings_);
    }
  }
  outward_.handle_downlink(content, crossings_);
  for (InwardCall& call : inward_) {
    call.handle_downlink(now, content);
  }
  handle_timeout(now);
}

void Gateway::handle_timeout(Instant now) {
  last_settled_ = now;
  holder_.handle_timeout(now, frame_);
  if (!is_serving(now)) {
    inward_.clear();
    outward_.end(crossings_);
  }
  outward_.handle_timeout(now, crossings_);
  for (InwardCall& call : inward_) {
    std::optional<mac::cell::Taken> rival;
    if (holder_ && !carries(holder_->spurt) && holder_->spurt.origin != call.spurt().origin) {
      rival = {holder_->spurt, holder_->priority};
    }
    call.advance(now, rival, crossings_);
    if (!call.is_spent()) {
      break;
    }
  }
  std::erase_if(inward_, [](const InwardCall& each) { return each.is_over(); });
  offer(now);
}

Merit Gateway::merit(Instant now) const {
  if (!is_serving(now) && now < holder_heard_until_ && now >= holder_carried_until_ &&
      now < holder_carried_until_ + mac::cell::gateway_lifetime) {
    return Merit::hears_dropped_talker;
  }
  if (!inward_.empty() ||
      (now < unserved_until_ && now - unserved_since_ > frame_.frames(unserved_frames))) {
    return Merit::hears_talker;
  }
  return outward_.reaches_nobody(now) ? Merit::reaches_nobody : Merit::may_reach;
}

// One that stands by keeps quiet, unless the place is free or it would do better.
void Gateway::offer(Instant now) {
  const Merit own = merit(now);
  const bool is_wanted =
      is_serving(now) || now >= chosen_at_ + mac::cell::gateway_lifetime || own > chosen_.merit;
  if (is_wanted && now >= next_offer_) {
    crossings_.push(mac::cell::Outgoing{.message = {mac::cell::GatewayOffer{own}}});
    const Duration interval = own == Merit::hears_dropped_talker
                                  ? frame_.frames(urgent_offer_frames)
                                  : std::max(least_offer_interval, frame_.frames(offer_frames));
    next_offer_ = now + from_seconds(to_seconds(interval) * random_.uniform(0.75, 1.1));
  }
}

Instant Gateway::poll_deadline() const {
  return last_settled_ + frame_.frames(inward_.empty() ? 1 : bridge_tick_frames);
}

}  // namespace talkaround::floor
