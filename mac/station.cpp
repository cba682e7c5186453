#include "mac/station.hpp"

#include <algorithm>
#include <limits>

#include "core/variants.hpp"
#include "mac/message_format.hpp"

namespace talkaround::mac {
namespace {

int hops_from_talker(const Heard& heard) {
  return std::visit(
      Overloaded{[](const Voice& voice) { return voice.hops; },
                 [](const Ack& ack) { return ack.hops; },
                 [&](const auto& other) {
                   return heard.sender == other.spurt.origin ? 0 : std::numeric_limits<int>::max();
                 }},
      heard.message);
}

}  // namespace

Station::Station(FrameLayout layout, Security security, Random random)
    : layout_(std::move(layout)),
      security_(std::move(security)),
      random_(random),
      clock_(layout_.shape().duration) {}

std::variant<Reception, Rejection> Station::handle_burst(Instant start,
                                                         std::span<const std::uint8_t> payload,
                                                         double margin_db) {
  const std::variant<Opened, Rejection> result = security_.open(payload);
  if (const auto* rejection = std::get_if<Rejection>(&result)) {
    return *rejection;
  }
  const auto& opened = std::get<Opened>(result);
  std::optional<Message> message = decode_body(opened.body);
  if (!message || opened.slot >= std::ssize(layout_.slots())) {
    return Rejection::unknown_message;
  }
  const Slot& slot = layout_.slots()[opened.slot];
  Reception reception{
      {opened.sender, std::move(*message), margin_db, slot.voice_slot.value_or(main_slot)},
      opened.slot,
      start - slot.offset};
  clock_.follow(reception.frame_start, hops_from_talker(reception.heard));
  return reception;
}

void Station::handle_outgoing(Outgoing outgoing) {
  const int slot = std::holds_alternative<Voice>(outgoing.message)
                       ? layout_.index_of_voice_slot(outgoing.voice_slot)
                       : random_signalling_slot();
  // A frame that missed its slot would delay all after it, so at most one stays ahead.
  if (std::ranges::count(waiting_, slot, &Waiting::slot) > 1) {
    waiting_.erase(std::ranges::find(waiting_, slot, &Waiting::slot));
  }
  if (!outgoing.takes_turn) {
    std::erase_if(waiting_, [slot](const Waiting& each) { return each.slot == slot; });
  }
  waiting_.push_back({slot, std::move(outgoing.message)});
}

int Station::random_signalling_slot() {
  std::vector<int> free_slots;
  for (int slot = 0; slot < std::ssize(layout_.slots()); ++slot) {
    if (!layout_.slots()[slot].voice_slot &&
        std::ranges::count(waiting_, slot, &Waiting::slot) == 0) {
      free_slots.push_back(slot);
    }
  }
  if (free_slots.empty()) {
    const auto is_signalling = [this](const Waiting& each) {
      return !layout_.slots()[each.slot].voice_slot;
    };
    return std::ranges::find_if(waiting_, is_signalling)->slot;
  }
  return free_slots[random_.integer(0, static_cast<int>(free_slots.size()) - 1)];
}

std::optional<Transmission> Station::poll_transmission(Instant earliest, Instant latest) {
  const auto start_of = [&](const Waiting& each) {
    return clock_.next(layout_.slots()[each.slot].offset, std::max(earliest, sending_until_));
  };
  const auto first = std::ranges::min_element(waiting_, {}, start_of);
  if (first == waiting_.end() || start_of(*first) > latest) {
    return std::nullopt;
  }
  Transmission transmission{start_of(*first), first->slot, std::move(first->message)};
  waiting_.erase(first);
  transmission.payload = security_.seal(transmission.slot, encode_body(transmission.message));
  sending_until_ = transmission.start + layout_.slots()[transmission.slot].burst_duration;
  return transmission;
}

}  // namespace talkaround::mac
