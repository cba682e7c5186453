#include "mac/cell/cell_station.hpp"

#include <algorithm>

namespace talkaround::mac {
namespace {

// Every message is repeated by its sender, so a longer queue would only make answers stale.
constexpr std::size_t longest_signalling_queue = 128;
// One frame may wait behind another, as when the two ends' clocks have drifted past a slot.
constexpr std::size_t longest_speech_queue = 2;

bool is_announcement(const Parcel& parcel) {
  const auto* message = std::get_if<cell::Message>(&parcel.body);
  return message != nullptr && std::holds_alternative<cell::Announcement>(message->content);
}

void enqueue(std::list<Parcel>& queue, Parcel parcel, std::size_t longest) {
  const auto is_same = [&](const Parcel& each) {
    return each.group == parcel.group && each.body == parcel.body;
  };
  // The later copy counts, since what was said between the two may have been its opposite.
  const auto same = std::ranges::find_if(queue, is_same);
  const auto* message = std::get_if<cell::Message>(&parcel.body);
  if (same != queue.end()) {
    if (message == nullptr || !(std::holds_alternative<cell::Idle>(message->content) ||
                                std::holds_alternative<cell::Connect>(message->content))) {
      return;
    }
    queue.erase(same);
  }
  if (queue.size() == longest) {
    queue.pop_front();
  }
  queue.push_back(std::move(parcel));
}

}  // namespace

CellStation::CellStation(FrameLayout layout, End end)
    : layout_(std::move(layout)), end_(end), clock_(layout_.shape().duration) {}

const Slot* CellStation::slot_numbered(int slot) const {
  const int index = slot - first_cell_slot;
  return index >= 0 && index < std::ssize(layout_.slots()) ? &layout_.slots()[index] : nullptr;
}

bool CellStation::is_uplink_signalling(int slot) const {
  const auto is_signalling = [](const Slot& each) { return !each.voice_slot; };
  const Slot* found = slot_numbered(slot);
  return is_signalling(*found) &&
         std::count_if(layout_.slots().data(), found, is_signalling) % 2 == 1;
}

Instant CellStation::follow(Instant start, int slot) {
  const Instant frame_start = start - slot_numbered(slot)->offset;
  clock_.hold(frame_start);
  return frame_start;
}

Instant CellStation::next_start_of(int voice_slot, Instant earliest) const {
  return clock_.next(layout_.slots().at(layout_.index_of_voice_slot(voice_slot)).offset, earliest);
}

void CellStation::handle_outgoing(cell::Outgoing outgoing) {
  const bool is_speech = std::holds_alternative<cell::Speech>(outgoing.message.content);
  enqueue(is_speech ? speech_[outgoing.voice_slot] : signalling_,
          {0, outgoing.group, std::move(outgoing.message)},
          is_speech ? longest_speech_queue : longest_signalling_queue);
}

void CellStation::send_signalling(int group, const Body& body) {
  enqueue(std::holds_alternative<Post>(body) ? posts_ : signalling_, {0, group, body},
          longest_signalling_queue);
}

void CellStation::discard_all_but_posts() {
  speech_.clear();
  signalling_.clear();
}

std::list<Parcel>* CellStation::queue_for(int slot) {
  const std::optional<int> voice_slot = voice_slot_of(slot);
  if (const auto speech = speech_.find(voice_slot.value_or(-1));
      speech != speech_.end() && !speech->second.empty()) {
    return &speech->second;
  }
  const bool takes_signalling = voice_slot ? (spare_slots_ & mask_of(voice_slot)) != 0
                                           : is_uplink_signalling(slot) == (end_ == End::terminal);
  if (!takes_signalling) {
    return nullptr;
  }
  // Nothing waits for an Announcement, so an idle cell leaves its voice slots to direct mode.
  if (voice_slot && signalling_.size() == 1 && is_announcement(signalling_.front())) {
    return &posts_;
  }
  return signalling_.empty() ? &posts_ : &signalling_;
}

bool CellStation::is_idle() const {
  return signalling_.empty() && posts_.empty() &&
         std::ranges::all_of(speech_, [](const auto& each) { return each.second.empty(); });
}

std::optional<Instant> CellStation::next_start(Instant from) const {
  if (is_idle()) {
    return std::nullopt;
  }
  std::optional<Instant> first;
  for (const Slot& slot : layout_.slots()) {
    first = earliest(first, clock_.next(slot.offset, from));
  }
  return first;
}

// The span is shorter than any slot, so at most one starts in it.
std::optional<Transmission> CellStation::poll_transmission(Instant earliest, Instant latest) {
  if (is_idle()) {
    return std::nullopt;
  }
  for (int slot = first_cell_slot; has_slot(slot); ++slot) {
    const Instant start = clock_.next(slot_numbered(slot)->offset, earliest);
    std::list<Parcel>* queue = start <= latest ? queue_for(slot) : nullptr;
    if (queue != nullptr && !queue->empty()) {
      Transmission transmission{start, std::move(queue->front())};
      transmission.parcel.slot = slot;
      queue->pop_front();
      return transmission;
    }
  }
  return std::nullopt;
}

}  // namespace talkaround::mac
