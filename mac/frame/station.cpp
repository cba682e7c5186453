#include "mac/frame/station.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/variants.hpp"

namespace talkaround::mac {
namespace {

// Bursts that overlap by less do each other no harm.
constexpr double ramps_share = 0.02;
// Receivers gather copies that lie this far apart.
constexpr int latest_copy_symbols = 4;

int hops_from_talker(const SignedParcel& heard) {
  constexpr int unknown = std::numeric_limits<int>::max();
  const auto* message = std::get_if<Message>(&heard.parcel.body);
  if (message == nullptr) {
    return unknown;
  }
  return std::visit(
      Overloaded{
          [](const Voice& voice) { return voice.hops; }, [](const Ack& ack) { return ack.hops; },
          [&](const auto& other) { return heard.sender == other.spurt.origin ? 0 : unknown; }},
      *message);
}

}  // namespace

void place_copy(Parcel& parcel, const FrameLayout& layout) {
  if (parcel.step > 0) {
    parcel.slot = layout.slot_of_step(parcel.step, carries_speech(parcel.body));
  }
}

Station::Station(FrameLayout layout, Duration symbol, Random random)
    : layout_(std::move(layout)),
      symbol_(symbol),
      random_(random),
      clock_(layout_.shape().duration),
      queue_(layout_, clock_, latest_copy_symbols * symbol) {}

std::optional<Instant> Station::handle_burst(Instant start, const SignedParcel& heard) {
  if (heard.parcel.slot >= std::ssize(layout_.slots())) {
    return std::nullopt;
  }
  const Instant frame_start = start - layout_.slots()[heard.parcel.slot].offset;
  clock_.follow(frame_start, hops_from_talker(heard));
  if (const auto* message = std::get_if<Message>(&heard.parcel.body)) {
    call_clocks_.find_or_add(spurt_of(*message).origin, layout_.shape().duration)
        .follow(frame_start, hops_from_talker(heard));
  }
  return frame_start;
}

void Station::send_speech(Instant now, int group, Voice voice, int voice_slot, bool takes_turn) {
  const int slot = layout_.index_of_voice_slot(voice_slot);
  // A frame that missed its slot would delay all after it, so at most one stays ahead.
  int surplus = queue_.count_waiting_for(slot) - static_cast<int>(takes_turn);
  std::erase_if(queue_.entries(), [&](const TransmitQueue::Entry& each) {
    return !each.start && each.parcel.slot == slot && surplus-- > 0;
  });
  const Handling handling = handling_of(voice, layout_.shape());
  queue_.push({.parcel = {slot, group, std::move(voice)},
               .urgency = handling.urgency,
               .expires = now + layout_.shape().frames(handling.lifetime_frames)});
}

// What travels as copies is repeated as a copy too, once it has gone.
void Station::send_signalling(Instant now, int group, const Body& body) {
  const Handling handling = handling_of(body, layout_.shape());
  for (int left = travels_as_copies(body) ? 1 : handling.sendings; left > 0; --left) {
    queue_.push({.parcel = {random_slot_for(body), group, body},
                 .urgency = handling.urgency,
                 .expires = now + layout_.shape().frames(handling.lifetime_frames),
                 .clock = choose_clock(body)});
  }
}

void Station::send_post(Instant earliest, const GroupPost& post) {
  const Handling handling = handling_of(post.post, layout_.shape());
  const int slot = std::ranges::min(best_slots_for(post.post), {}, [&](int each) {
    return clock_.next(layout_.slots()[each].offset, earliest);
  });
  queue_.push({.parcel = {slot, post.group, post.post},
               .urgency = handling.urgency,
               .expires = earliest + layout_.shape().frames(handling.lifetime_frames)});
}

// A Collision that did not stop the loser may meet its speech in every slot of this node's frame
// timing. So every other one goes in the loser's.
std::optional<FrameClock> Station::choose_clock(const Body& body) {
  const auto* collision = std::get_if<Collision>(std::get_if<Message>(&body));
  if (collision == nullptr || std::exchange(named_loser_, collision->spurt) != collision->spurt) {
    return std::nullopt;
  }
  named_loser_.reset();
  const FrameClock* found = call_clocks_.find(collision->spurt.origin);
  return found != nullptr ? std::optional(*found) : std::nullopt;
}

void Station::send_copy(const Parcel& heard, Instant heard_at, double heard_offset_hz, int step) {
  const Duration since_frame_start =
      heard.step > 0 ? layout_.delay_of_step(heard.step, carries_speech(heard.body))
                     : layout_.slots()[heard.slot].offset;
  queue_copies(heard, heard_at - since_frame_start, heard_offset_hz, step,
               handling_of(heard.body, layout_.shape()).sendings);
}

void Station::queue_copies(Parcel parcel, Instant frame_start, double offset_hz, int step,
                           int count) {
  for (parcel.step = step; count > 0 && parcel.step <= highest_step; ++parcel.step) {
    place_copy(parcel, layout_);
    if (!carries_speech(parcel.body) && (avoided_slots_ >> parcel.slot & 1) != 0) {
      continue;
    }
    --count;
    const Duration scatter =
        from_seconds(to_seconds(symbol_) * copy_scatter_symbols * random_.uniform(-1, 1));
    // With a phase of its own, two radios on one reference cannot stay opposed.
    queue_.push(
        {parcel,
         frame_start + layout_.delay_of_step(parcel.step, carries_speech(parcel.body)) + scatter,
         {offset_hz, random_.uniform(0, 1)},
         handling_of(parcel.body, layout_.shape()).urgency});
  }
}

void Station::discard(Urgency urgency) {
  std::erase_if(queue_.entries(),
                [urgency](const TransmitQueue::Entry& each) { return each.urgency == urgency; });
}

// What waits for a slot in which the radio always sends something else would wait for ever.
void Station::draw_signalling_slots_anew() {
  for (TransmitQueue::Entry& entry : queue_.entries()) {
    if (!entry.start && entry.urgency != Urgency::speech) {
      entry.parcel.slot = random_slot_for(entry.parcel.body);
    }
  }
}

std::vector<int> Station::best_slots_for(const Body& body) const {
  const bool needs_slot_of_copies = travels_as_copies(body);
  std::vector<int> best;
  std::pair least_load(2, 0);
  for (int slot = 1; slot < std::ssize(layout_.slots()); ++slot) {
    if (layout_.slots()[slot].voice_slot ||
        (needs_slot_of_copies && !layout_.slots()[slot - 1].voice_slot)) {
      continue;
    }
    const std::pair load(static_cast<int>(avoided_slots_ >> slot & 1),
                         queue_.count_waiting_for(slot));
    if (load < least_load) {
      least_load = load;
      best.clear();
    }
    if (load == least_load) {
      best.push_back(slot);
    }
  }
  return best;
}

int Station::random_slot_for(const Body& body) {
  const std::vector<int> best = best_slots_for(body);
  return best[random_.integer(0, static_cast<int>(best.size()) - 1)];
}

void Station::keep_clear(Instant start, Instant until) {
  std::erase_if(kept_, [&](const KeptSlot& each) {
    return each.until < start || layout_.distance(each.start, start) < layout_.voice_burst() / 8;
  });
  kept_.push_back({start, until});
}

std::vector<Instant> Station::kept_slots(Instant now) const {
  std::vector<Instant> starts;
  for (const KeptSlot& kept : kept_) {
    if (now < kept.until) {
      starts.push_back(kept.start);
    }
  }
  return starts;
}

bool Station::is_kept_clear(Instant start) const {
  return std::ranges::any_of(kept_, [&](const KeptSlot& each) {
    return start < each.until &&
           layout_.distance(each.start, start) < (1 - ramps_share) * layout_.voice_burst();
  });
}

std::optional<Transmission> Station::poll_transmission(Instant earliest, Instant latest) {
  std::optional<Transmission> next = queue_.take(earliest, latest);
  while (next && carries_speech(next->parcel.body) && is_kept_clear(next->start)) {
    next = queue_.take(earliest, latest);
  }
  if (next && next->parcel.step == 0 && !carries_speech(next->parcel.body) &&
      travels_as_copies(next->parcel.body)) {
    Parcel& parcel = next->parcel;
    parcel.first_sent = next->start;
    queue_copies(parcel, next->start - layout_.slots()[parcel.slot].offset, 0,
                 layout_.voice_slot_before(parcel.slot) + 1,
                 handling_of(parcel.body, layout_.shape()).sendings - 1);
  }
  return next;
}

}  // namespace talkaround::mac
