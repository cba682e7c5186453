#include "mac/frame/transmit_queue.hpp"

#include <algorithm>

#include "core/variants.hpp"

namespace talkaround::mac {
namespace {

/// Speech, or the floor, waits for it.
bool is_urgent_message(const Message& message) {
  return std::visit(Overloaded{[](const Release& release) { return release.next != NodeId::none; },
                               [](const FloorRequest& request) {
                                 return request.is_interrupting || request.is_withdrawn;
                               },
                               [](const Spares& spares) { return spares.lacks == Lack::speech; },
                               [](const Collision&) { return true; },
                               [](const Move&) { return true; }, [](const auto&) { return false; }},
                    message);
}

}  // namespace

Handling handling_of(const Body& body, FrameShape frame) {
  const auto* message = std::get_if<Message>(&body);
  if (carries_speech(body)) {
    return {Urgency::speech, 1, 3};
  }
  if (message != nullptr && is_urgent_message(*message)) {
    // A further copy takes no slot from its neighbours, which send the same. Where slots are few, a
    // further burst of its own would cause more collisions than it mends.
    const int own_sendings = frame.signalling_slots >= 6 ? 2 : 1;
    return {Urgency::urgent, travels_as_copies(body) ? 3 : own_sendings, 4};
  }
  // Nobody asks for it again, and two copies can both meet an Ack.
  if (std::get_if<OwnPosition>(std::get_if<Post>(&body)) != nullptr) {
    return {Urgency::needed, 3, 16};
  }
  if (message == nullptr) {
    return {Urgency::needed, travels_as_copies(body) ? 2 : 1, 16};
  }
  return {std::holds_alternative<Ack>(*message) ? Urgency::routine : Urgency::needed, 1, 4};
}

int TransmitQueue::count_waiting_for(int slot) const {
  return static_cast<int>(std::ranges::count_if(
      entries_, [slot](const Entry& each) { return !each.start && each.parcel.slot == slot; }));
}

Instant TransmitQueue::start_of(const Entry& entry, Instant earliest) const {
  return entry.start ? std::max(*entry.start, earliest)
                     : entry.clock.value_or(clock_).next(layout_.slots()[entry.parcel.slot].offset,
                                                         earliest);
}

std::optional<Instant> TransmitQueue::next_start(Instant from) const {
  std::optional<Instant> first;
  for (const Entry& entry : entries_) {
    first = earliest(first, start_of(entry, from));
    if (!entry.start) {
      first = earliest(first, std::max(entry.expires, from));
    }
  }
  return first;
}

bool TransmitQueue::must_give_way(const Entry& entry, Instant earliest) const {
  const Instant end = start_of(entry, earliest) + layout_.slots()[entry.parcel.slot].burst_duration;
  return std::ranges::any_of(entries_, [&](const Entry& other) {
    return other.urgency > entry.urgency && start_of(other, earliest) + latest_copy_ < end;
  });
}

std::optional<Transmission> TransmitQueue::take(Instant earliest, Instant latest) {
  std::erase_if(entries_, [&](const Entry& each) {
    const bool has_expired = earliest > (each.start ? *each.start + latest_copy_ : each.expires);
    if (has_expired && !each.start) {
      expired_.push(each.parcel);
    }
    return has_expired;
  });
  auto first = entries_.end();
  for (auto each = entries_.begin(); each != entries_.end(); ++each) {
    const Instant start = start_of(*each, earliest);
    if (start <= latest && (first == entries_.end() || start < start_of(*first, earliest)) &&
        !must_give_way(*each, earliest)) {
      first = each;
    }
  }
  if (first == entries_.end()) {
    return std::nullopt;
  }
  Transmission transmission{start_of(*first, earliest), std::move(first->parcel), first->carrier};
  entries_.erase(first);
  return transmission;
}

}  // namespace talkaround::mac
