#include "mac/frame/station.hpp"

#include <algorithm>
#include <limits>

#include "core/variants.hpp"

namespace talkaround::mac {
namespace {

// Bursts that overlap by less do each other no harm.
constexpr double ramps_share = 0.02;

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

Station::Station(FrameLayout layout, Random random)
    : layout_(std::move(layout)), random_(random), clock_(layout_.shape().duration) {}

std::optional<Instant> Station::handle_burst(Instant start, const SignedParcel& heard) {
  if (heard.parcel.slot >= std::ssize(layout_.slots())) {
    return std::nullopt;
  }
  const Instant frame_start = start - layout_.slots()[heard.parcel.slot].offset;
  clock_.follow(frame_start, hops_from_talker(heard));
  return frame_start;
}

void Station::handle_outgoing(Outgoing outgoing, int group) {
  const int slot = std::holds_alternative<Voice>(outgoing.message)
                       ? layout_.index_of_voice_slot(outgoing.voice_slot)
                       : random_signalling_slot();
  wait_for_slot({slot, group, std::move(outgoing.message)}, outgoing.takes_turn);
}

void Station::handle_outgoing(const GroupFragment& outgoing) {
  wait_for_slot({random_signalling_slot(), outgoing.group, outgoing.fragment}, true);
}

void Station::wait_for_slot(Parcel parcel, bool takes_turn) {
  const int slot = parcel.slot;
  // A frame that missed its slot would delay all after it, so at most one stays ahead.
  if (std::ranges::count(waiting_, slot, &Parcel::slot) > 1) {
    waiting_.erase(std::ranges::find(waiting_, slot, &Parcel::slot));
  }
  if (!takes_turn) {
    std::erase_if(waiting_, [slot](const Parcel& each) { return each.slot == slot; });
  }
  waiting_.push_back(std::move(parcel));
}

// What waits for a slot in which the radio always sends something else would wait for ever.
void Station::draw_signalling_slots_anew() {
  for (Parcel& parcel : waiting_) {
    if (!layout_.slots()[parcel.slot].voice_slot) {
      parcel.slot = random_signalling_slot();
    }
  }
}

int Station::random_signalling_slot() {
  std::vector<int> free_slots;
  for (int slot = 0; slot < std::ssize(layout_.slots()); ++slot) {
    if (!layout_.slots()[slot].voice_slot &&
        std::ranges::count(waiting_, slot, &Parcel::slot) == 0) {
      free_slots.push_back(slot);
    }
  }
  const auto is_avoided = [this](int slot) { return (avoided_slots_ >> slot & 1) != 0; };
  if (!std::ranges::all_of(free_slots, is_avoided)) {
    std::erase_if(free_slots, is_avoided);
  }
  if (free_slots.empty()) {
    const auto is_signalling = [this](const Parcel& each) {
      return !layout_.slots()[each.slot].voice_slot;
    };
    return std::ranges::find_if(waiting_, is_signalling)->slot;
  }
  return free_slots[random_.integer(0, static_cast<int>(free_slots.size()) - 1)];
}

std::optional<Instant> Station::next_start(Instant from) const {
  const auto copy = copies_.lower_bound(from);
  std::optional<Instant> first = copy == copies_.end() ? std::nullopt : std::optional(copy->first);
  for (const Parcel& parcel : waiting_) {
    first = earliest(first, clock_.next(layout_.slots()[parcel.slot].offset, from));
  }
  return first;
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
  std::optional<Transmission> next = take_next(earliest, latest);
  while (next && carries_speech(next->parcel.body) && is_kept_clear(next->start)) {
    next = take_next(earliest, latest);
  }
  return next;
}

std::optional<Transmission> Station::take_next(Instant earliest, Instant latest) {
  const auto start_of = [&](const Parcel& each) {
    return clock_.next(layout_.slots()[each.slot].offset, earliest);
  };
  const auto first = std::ranges::min_element(waiting_, {}, start_of);
  const auto copy = copies_.erase(copies_.begin(), copies_.lower_bound(earliest));
  if (copy != copies_.end() && copy->first <= latest &&
      (first == waiting_.end() || copy->first <= start_of(*first))) {
    return std::move(copies_.extract(copy).mapped());
  }
  if (first == waiting_.end() || start_of(*first) > latest) {
    return std::nullopt;
  }
  Transmission transmission{start_of(*first), std::move(*first)};
  waiting_.erase(first);
  return transmission;
}

}  // namespace talkaround::mac
