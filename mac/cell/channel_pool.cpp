#include "mac/cell/channel_pool.hpp"

#include <algorithm>
#include <bit>
#include <utility>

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

int ChannelPool::slots_needed(const std::vector<int>& broadcast) const {
  int count = 0;
  for (const auto& [id, call] : calls_) {
    count += slots_for(call.need, std::ranges::count(broadcast, id) > 0);
  }
  return count;
}

// The largest groups first, and among equals the one that has a stream. A small group gets one only
// if unicast would have to borrow.
std::vector<int> ChannelPool::calls_for_streams() const {
  std::vector<int> groups;
  int streams = active_streams();
  for (const auto& [id, call] : calls_) {
    const std::vector<int>& slots = call.channels.slots;
    streams -= static_cast<int>(!slots.empty() && slots.front() >= shared_slots_);
    if (call.need.is_group && !slots.empty()) {
      groups.push_back(id);
    }
  }
  std::ranges::stable_sort(groups, std::greater(), [&](int id) {
    return std::pair(calls_.at(id).need.radios, calls_.at(id).channels.stream > 0);
  });
  std::vector<int> chosen;
  for (const int id : groups) {
    const bool is_large = calls_.at(id).need.radios - 1 >= broadcast_listeners_;
    if (std::ssize(chosen) < streams && (is_large || slots_needed(chosen) > shared_slots_)) {
      chosen.push_back(id);
    }
  }
  return chosen;
}

bool ChannelPool::is_served(const Call& call) {
  return std::ssize(call.channels.slots) == slots_for(call.need, call.channels.stream > 0);
}

bool ChannelPool::has_room_for(Need need) const {
  ChannelPool trial = *this;
  trial.set_call(calls_.empty() ? 0 : calls_.rbegin()->first + 1, need);
  return std::ranges::all_of(trial.calls_, [](const auto& each) { return is_served(each.second); });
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

// A downlink can move at any time, since a terminal takes whatever is addressed to it. So a new
// uplink, which cannot, takes a downlink's slot before it borrows a stream.
void ChannelPool::give_back() {
  bool needs_room = std::countr_zero(spare_slots()) >= shared_slots_ &&
                    std::ranges::any_of(calls_, [](const auto& each) {
                      return each.second.channels.slots.empty();
                    });
  for (auto& [id, call] : calls_) {
    std::vector<int>& slots = call.channels.slots;
    if (slots.size() > 1) {
      slots.erase(std::remove_if(slots.begin() + 1, slots.end(),
                                 [this](int slot) { return slot >= shared_slots_; }),
                  slots.end());
    }
    if (slots.size() > 1 && std::exchange(needs_room, false)) {
      slots.pop_back();
    }
  }
}

void ChannelPool::share_out() {
  const auto take_until = [this](std::vector<int>& slots, int count) {
    while (std::ssize(slots) < count && spare_slots() != 0) {
      slots.push_back(std::countr_zero(spare_slots()));
    }
  };
  give_back();
  for (auto& [id, call] : calls_) {
    take_until(call.channels.slots, 1);
  }
  const std::vector<int> broadcast = calls_for_streams();
  const auto is_broadcast = [&](int id) { return std::ranges::count(broadcast, id) > 0; };
  for (auto& [id, call] : calls_) {
    auto& [stream, slots] = call.channels;
    stream = is_broadcast(id) ? stream : 0;
    slots.resize(std::min<std::size_t>(slots.size(), slots_for(call.need, is_broadcast(id))));
  }
  for (const int id : broadcast) {
    int& stream = calls_.at(id).channels.stream;
    stream = stream > 0 ? stream : 1 + std::countr_zero(spare_slots() >> shared_slots_);
  }
  for (auto& [id, call] : calls_) {
    take_until(call.channels.slots, slots_for(call.need, is_broadcast(id)));
  }
}

int ChannelPool::streams_in_use() const {
  return static_cast<int>(std::ranges::count_if(
      calls_, [](const auto& each) { return each.second.channels.stream > 0; }));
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
