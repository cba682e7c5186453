#include "mac/sharing/occupancy.hpp"

#include "mac/cell/cell_station.hpp"

namespace talkaround::mac {
namespace {

using Use = FrameMap::Use;

// A talker whose speech is lost in a collision still shows itself this often, by a Taken.
constexpr double remembered_frames = 14;
constexpr double recent_frames = 2.5;
constexpr double old_speech_weight = 0.02;

// How likely a slot is to be in use where this node cannot hear it.
constexpr std::array direct_voice_chances{0.3, 0.12, 0.04, 0.02};
constexpr double direct_signalling_chance = 0.02;
constexpr double first_uplink_chance = 0.6;
constexpr double first_stream_chance = 0.7;
constexpr double cell_signalling_chance = 0.3;
constexpr int usual_streams = 2;
constexpr double nearness_beyond_cell = 0.3;

bool hears_downlink(const std::deque<Occupancy::Burst>& bursts, const FrameLayout& cell) {
  const CellStation slots(cell, CellStation::End::terminal);
  return std::ranges::any_of(bursts, [&](const Occupancy::Burst& each) {
    return !each.is_voice && slots.has_slot(each.slot) && !slots.is_uplink_signalling(each.slot);
  });
}

}  // namespace

void Occupancy::handle_burst(const Burst& burst) {
  bursts_.push_back(burst);
  while (burst.start - bursts_.front().start > direct_.shape().frames(remembered_frames)) {
    bursts_.pop_front();
  }
}

bool Occupancy::counts(const Burst& burst, Instant now, int group) const {
  return burst.group != group && now - burst.start < direct_.shape().frames(remembered_frames);
}

bool Occupancy::has_others(Instant now, int group) const {
  return std::any_of(bursts_.rbegin(), bursts_.rend(),
                     [&](const Burst& each) { return counts(each, now, group); });
}

bool Occupancy::has_direct_others(Instant now, int group) const {
  return std::ranges::any_of(bursts_, [&](const Burst& each) {
    return counts(each, now, group) && each.slot < first_cell_slot;
  });
}

bool Occupancy::has_others_copies(Instant now, int group) const {
  return std::ranges::any_of(bursts_, [&](const Burst& each) {
    return counts(each, now, group) && each.is_voice && each.is_copy &&
           now - each.start < direct_.shape().frames(recent_frames);
  });
}

void Occupancy::mark_direct_frame(FrameMap& map, Instant frame_start) const {
  for (const auto& [offset, length, voice_slot] : direct_.slots()) {
    map.mark(Use::likely, frame_start + offset, length,
             voice_slot ? direct_voice_chances.at(*voice_slot) : direct_signalling_chance);
    if (voice_slot) {
      map.propose(frame_start + offset);
    }
  }
}

// A control node hands out uplinks from the first voice slot on, and keeps the last for streams.
void Occupancy::mark_cell_frame(FrameMap& map, Instant frame_start) const {
  // A node that hears only a terminal of the cell is less likely to meet the rest.
  const double nearness = hears_downlink(bursts_, cell_) ? 1 : nearness_beyond_cell;
  for (const auto& [offset, length, voice_slot] : cell_.slots()) {
    double chance = cell_signalling_chance;
    if (voice_slot) {
      const int stream = *voice_slot - cell_.shape().relay_slots + usual_streams;
      chance = stream > 0 ? first_stream_chance / (stream * stream)
                          : first_uplink_chance / (1 + 0.4 * *voice_slot * *voice_slot);
      map.propose(frame_start + offset);
    }
    map.mark(Use::likely, frame_start + offset, length, nearness * chance);
  }
}

FrameMap Occupancy::map_for(Instant now, int group) const {
  FrameMap map(direct_);
  const Duration signalling_burst = direct_.slots().back().burst_duration;
  for (const Burst& burst : bursts_) {
    if (!counts(burst, now, group)) {
      continue;
    }
    if (burst.is_voice) {
      const bool is_recent = now - burst.start < direct_.shape().frames(recent_frames);
      map.mark(Use::speech, burst.start, direct_.voice_burst(),
               is_recent ? 1 / recent_frames : old_speech_weight);
    } else {
      map.mark(Use::signalling, burst.start, signalling_burst, 1 / remembered_frames);
    }
    // A copy claims the first slot of its size, which is as good: its own relays come next.
    const bool is_direct = burst.slot < first_cell_slot;
    const std::vector<Slot>& slots = (is_direct ? direct_ : cell_).slots();
    const auto index = static_cast<std::size_t>(burst.slot % first_cell_slot);
    if (index < slots.size() && map.note_frame(burst.start - slots[index].offset)) {
      const Instant frame_start = burst.start - slots[index].offset;
      is_direct ? mark_direct_frame(map, frame_start) : mark_cell_frame(map, frame_start);
    }
  }
  return map;
}

}  // namespace talkaround::mac
