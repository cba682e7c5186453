#include "mac/channel_pool.hpp"

#include <algorithm>
#include <bit>

namespace talkaround::mac {
namespace {

int slots_for(ChannelPool::Need need, bool is_broadcast) {
  return is_broadcast ? 1 : std::max(need.radios, 1);
}

}  // namespace

ChannelPool::ChannelPool(int voice_slots, int streams, int broadcast_listeners)
    : shared_slots_(voice_slots - streams),
      streams_(streams),
      broadcast_listeners_(broadcast_listeners) {}

int ChannelPool::slots_needed(const Calls& calls, const std::vector<int>& broadcast) {
  int count = 0;
  for (const auto& [id, call] : calls) {
    count += slots_for(call.need, std::ranges::count(broadcast, id) > 0);
  }
  return count;
}

// The largest groups first, and among equals the one that has a stream. A small group gets one only
// if unicast would not fit.
std::vector<int> ChannelPool::calls_for_streams(const Calls& calls) const {
  std::vector<int> groups;
  for (const auto& [id, call] : calls) {
    if (call.need.is_group) {
      groups.push_back(id);
    }
  }
  std::ranges::stable_sort(groups, std::greater(), [&](int id) {
    return std::pair(calls.at(id).need.radios, calls.at(id).channels.stream > 0);
  });
  std::vector<int> chosen;
  for (const int id : groups) {
    const bool is_large = calls.at(id).need.radios - 1 >= broadcast_listeners_;
    if (std::ssize(chosen) < active_streams() &&
        (is_large || slots_needed(calls, chosen) > shared_slots_)) {
      chosen.push_back(id);
    }
  }
  return chosen;
}

bool ChannelPool::has_room_for(Need need) const {
  Calls with_new = calls_;
  with_new[calls_.empty() ? 0 : calls_.rbegin()->first + 1] = {need};
  return slots_needed(with_new, calls_for_streams(with_new)) <= shared_slots_;
}

void ChannelPool::set_call(int call, Need need) {
  calls_[call].need = need;
  share_out();
}

void ChannelPool::end_call(int call) {
  calls_.erase(call);
  share_out();
}

void ChannelPool::set_bearer(bool is_active) {
  is_bearer_active_ = is_active;
  share_out();
}

// Everything is given back before anything is taken, and no call's uplink ever moves.
void ChannelPool::share_out() {
  const std::vector<int> broadcast = calls_for_streams(calls_);
  const auto is_broadcast = [&](int id) { return std::ranges::count(broadcast, id) > 0; };
  for (auto& [id, call] : calls_) {
    auto& [stream, slots] = call.channels;
    stream = is_broadcast(id) ? stream : 0;
    slots.resize(std::min<std::size_t>(slots.size(), slots_for(call.need, is_broadcast(id))));
  }
  for (auto& [id, call] : calls_) {
    auto& [stream, slots] = call.channels;
    if (is_broadcast(id) && stream == 0) {
      stream = 1 + std::countr_zero(spare_slots() >> shared_slots_);
    }
    while (std::ssize(slots) < slots_for(call.need, is_broadcast(id)) &&
           std::countr_zero(spare_slots()) < shared_slots_) {
      slots.push_back(std::countr_zero(spare_slots()));
    }
  }
}

SlotMask ChannelPool::spare_slots() const {
  SlotMask spare = mask_of(shared_slots_ + streams_) - 1;
  for (const auto& [id, call] : calls_) {
    for (const int slot : call.channels.slots) {
      spare &= ~mask_of(slot);
    }
    spare &= ~(call.channels.stream > 0 ? mask_of(slot_of_stream(call.channels.stream)) : 0);
  }
  return spare;
}

}  // namespace talkaround::mac
