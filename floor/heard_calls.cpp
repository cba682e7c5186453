#include "floor/heard_calls.hpp"

#include "core/variants.hpp"
#include "floor/timers.hpp"

namespace talkaround::floor {
namespace {

// How long Acks and relayed copies can trail a spurt whose end was missed.
constexpr double trailing_frames = 7;
// A spurt that has only just begun is trailing nothing.
constexpr double young_frames = 4;
// Acks can be this far apart where slots are few.
constexpr double longest_lapse_frames = 40;

}  // namespace

Call* HeardCalls::note(Instant now, mac::SpurtId spurt, mac::Priority priority) {
  if (has_ended(now, spurt)) {
    return nullptr;
  }
  Call& call = calls_[spurt.origin];
  if (call.spurt != spurt) {
    call = {.spurt = spurt, .first_heard = now, .known_since = now, .last_reached = now};
    if (const auto lapsed = lapsed_.extract(spurt.origin);
        lapsed && lapsed.mapped().spurt == spurt &&
        now - lapsed.mapped().last_heard < frame_.frames(longest_lapse_frames)) {
      call.known_since = lapsed.mapped().known_since;
      call.last_reached = lapsed.mapped().last_reached;
    }
  }
  call.priority = priority;
  call.last_heard = now;
  return &call;
}

bool ends_spurt(const mac::Message& message) {
  const auto* voice = std::get_if<mac::Voice>(&message);
  return voice != nullptr ? voice->is_last : std::holds_alternative<mac::Release>(message);
}

void HeardCalls::handle_heard(Instant now, const mac::Heard& heard) {
  const auto* calling = std::get_if<mac::Calling>(&heard.message);
  if ((calling != nullptr && calling->callee == self_) ||
      (std::holds_alternative<mac::Voice>(heard.message) &&
       is_called_by(now, spurt_of(heard.message)))) {
    called_by_ = spurt_of(heard.message);
    called_until_ = now + rule_of(Timer::called).length(frame_);
  }
  ends_spurt(heard.message) ? handle_end(now, spurt_of(heard.message)) : handle_sign(now, heard);
}

// Speech, an Ack or a Taken. Other messages show only that their sender believes in a call.
void HeardCalls::handle_sign(Instant now, const mac::Heard& heard) {
  const mac::SpurtId spurt = spurt_of(heard.message);
  const auto known = calls_.find(spurt.origin);
  // A talker's earlier spurt must not displace the one whose speech is arriving.
  const bool is_stale = known != calls_.end() && known->second.spurt != spurt &&
                        known->second.last_speech &&
                        now - *known->second.last_speech < frame_.speech_timeout();
  Call* call = std::visit(
      Overloaded{
          [&](const mac::Voice& voice) {
            return is_stale && spurt.is_just_before(known->second.spurt)
                       ? nullptr
                       : note(now, spurt, voice.priority);
          },
          [&](const mac::Taken& taken) { return note(now, spurt, taken.priority); },
          [&](const mac::Ack& ack) { return is_stale ? nullptr : note(now, spurt, ack.priority); },
          [](const auto&) -> Call* { return nullptr; }},
      heard.message);
  if (call == nullptr) {
    return;
  }
  if (const auto* voice = std::get_if<mac::Voice>(&heard.message)) {
    call->last_speech = now;
    call->last_reached = now;
    call->is_test = voice->is_test;
    call->is_permanent = voice->is_permanent;
  }
  if (const auto* ack = std::get_if<mac::Ack>(&heard.message)) {
    call->is_on_offer = call->is_on_offer || ack->can_relay;
  }
  if (heard.sender == spurt.origin) {
    call->last_first_hand = now;
    call->last_reached = now;
  }
  choose(now);
}

void HeardCalls::handle_report(Instant now, const Call& call) {
  note(now, call.spurt, call.priority);
  choose(now);
}

void HeardCalls::handle_end(Instant now, mac::SpurtId spurt) {
  const auto found = calls_.find(spurt.origin);
  if (found != calls_.end() && found->second.spurt == spurt) {
    calls_.erase(found);
  }
  ends_[spurt.origin] = {spurt.number, now};
  choose(now);
}

void HeardCalls::handle_beaten(Instant now, mac::SpurtId spurt) {
  beaten_[spurt.origin] = {spurt.number, now};
}

bool HeardCalls::is_beaten(Instant now, mac::SpurtId spurt) const {
  // Relaying it could make this node deaf to the better call, and then nobody knows of both.
  if (const auto call = calls_.find(spurt.origin);
      call != calls_.end() && followed() != nullptr && followed()->last_speech &&
      !followed()->is_test && followed()->beats(call->second)) {
    return true;
  }
  const auto found = beaten_.find(spurt.origin);
  return found != beaten_.end() && found->second.number == spurt.number &&
         now - found->second.at < rule_of(Timer::beaten).length(frame_);
}

void HeardCalls::handle_timeout(Instant now) {
  for (auto next = calls_.begin(); next != calls_.end();) {
    if (const auto each = next++; now >= each->second.last_heard + frame_.call_timeout()) {
      lapsed_[each->first] = each->second;
      calls_.erase(each);
    }
  }
  std::erase_if(lapsed_, [&](const auto& each) {
    return now - each.second.last_heard >= frame_.frames(longest_lapse_frames);
  });
  choose(now);
}

std::optional<Instant> HeardCalls::deadline() const {
  std::optional<Instant> first;
  for (const auto& [origin, call] : calls_) {
    first = earliest(first, call.last_heard + frame_.call_timeout());
  }
  return first;
}

const Call* HeardCalls::followed() const {
  const auto found = calls_.find(followed_);
  return found == calls_.end() ? nullptr : &found->second;
}

bool HeardCalls::is_to_be_played(Instant now, const mac::Voice& voice) const {
  if (voice.is_individual && !is_called_by(now, voice.spurt)) {
    return false;
  }
  const Call* call = followed();
  return !voice.is_test && voice.spurt.origin != self_ &&
         (call == nullptr || call->spurt == voice.spurt || !call->last_speech);
}

bool HeardCalls::have_begun_together(const Call& first, const Call& second) const {
  // Well short of the time after which a node that the first call has not reached may talk.
  return std::chrono::abs(first.known_since - second.known_since) <
         rule_of(Timer::unreached).length(frame_) * 3 / 4;
}

bool HeardCalls::has_ended(Instant now, mac::SpurtId spurt) const {
  const auto found = ends_.find(spurt.origin);
  return found != ends_.end() && found->second.number == spurt.number &&
         now - found->second.at < 2 * frame_.call_timeout();
}

// Speech that can be heard goes before a call that is known only from Acks.
void HeardCalls::choose(Instant now) {
  const auto is_audible = [&](const Call& call) {
    return call.last_speech && now - *call.last_speech < frame_.speech_timeout();
  };
  const auto is_reached = [&](const Call& call) {
    return now - call.last_reached < rule_of(Timer::unreached).length(frame_);
  };
  const auto displaces = [&](const Call& call, const Call& other) {
    return call.priority > other.priority || (call.beats(other) && must_settle(call, other));
  };
  const Call* best = followed() != nullptr && is_reached(*followed()) ? followed() : nullptr;
  for (const auto& [origin, call] : calls_) {
    if (best == nullptr ? is_reached(call)
                        : is_audible(call) && (!is_audible(*best) || displaces(call, *best))) {
      best = &call;
    }
  }
  followed_ = best == nullptr ? NodeId::none : best->spurt.origin;
}

std::vector<Call> HeardCalls::rivals_of(const Call& call) const {
  std::vector<Call> rivals;
  for (const auto& [origin, other] : calls_) {
    const Instant both_known = std::max(call.first_heard, other.first_heard);
    // Acks from the next hop can be so far apart that their call lapses between them.
    const Instant both_first_known = std::max(call.known_since, other.known_since);
    const auto went_on = [&](const Call& each) {
      return each.last_first_hand >= both_known || each.last_speech >= both_known ||
             both_known - each.known_since < frame_.frames(young_frames) ||
             each.last_heard > both_first_known + frame_.frames(trailing_frames);
    };
    if (origin != call.spurt.origin && went_on(call) && went_on(other)) {
      rivals.push_back(other);
    }
  }
  return rivals;
}

}  // namespace talkaround::floor
