#include "mac/sharing/frame_map.hpp"

#include <limits>

namespace talkaround::mac {
namespace {

constexpr int blind_candidates = 64;
// Lighter speech has stopped, or is only a stray burst.
constexpr double least_speech_weight = 0.35;
// Beyond it, another call would push Acks onto speech, and all calls would suffer.
constexpr double fullest_share_with_room = 0.57;

// How much a call needs the slot in which it is heard, and those that its relays would take next.
constexpr std::array need_of_voice_slot{1.0, 0.35, 0.1, 0.03};
constexpr double need_of_relays_source = 0.5;
constexpr double need_of_signalling_slot = 0.02;
// So that a place that fits exactly wins over one that only looks as good.
constexpr double least_saving = 0.005;

}  // namespace

int FrameMap::bin_of(Instant time) const {
  const Duration frame = layout_.shape().duration;
  return static_cast<int>((time.time_since_epoch() % frame + frame) % frame * bins / frame);
}

// Two bursts that only share a bin overlap by no more than their ramps, so the first bin is left
// out. The last may lie beyond the frame's end.
std::pair<int, int> FrameMap::inner_bins(Instant start, Duration length) const {
  const int first = bin_of(start);
  return {first + 1, first + (bin_of(start + length) - first + bins) % bins};
}

void FrameMap::mark(Use use, Instant start, Duration length, double weight) {
  const auto [first, last] = inner_bins(start, length);
  for (int bin = first; bin <= last; ++bin) {
    float& marked = weights_.at(static_cast<std::size_t>(use)).at(bin % bins);
    marked =
        static_cast<float>(use == Use::likely ? std::max<double>(marked, weight) : marked + weight);
  }
}

void FrameMap::propose(Instant frame_start) {
  if (std::ranges::none_of(proposed_,
                           [&](Instant each) { return bin_of(each) == bin_of(frame_start); })) {
    proposed_.push_back(frame_start);
  }
}

bool FrameMap::note_frame(Instant frame_start) {
  const bool is_new = !frame_starts_.test(bin_of(frame_start));
  frame_starts_.set(bin_of(frame_start));
  return is_new;
}

double FrameMap::peak(Use use, Instant start, Duration length) const {
  const auto [first, last] = inner_bins(start, length);
  float highest = 0;
  for (int bin = first; bin <= last; ++bin) {
    highest = std::max(highest, weights_.at(static_cast<std::size_t>(use)).at(bin % bins));
  }
  return highest;
}

double FrameMap::cost_of(Instant frame_start, int heard_slot) const {
  const int voice_slots = 1 + layout_.shape().relay_slots;
  double cost = 0;
  for (const auto& [offset, length, voice_slot] : layout_.slots()) {
    const double speech = std::min(peak(Use::speech, frame_start + offset, length), 1.0);
    const double likely = peak(Use::likely, frame_start + offset, length);
    if (!voice_slot) {
      cost += need_of_signalling_slot * (speech + likely);
      continue;
    }
    const int later = (*voice_slot + voice_slots - heard_slot) % voice_slots;
    const bool feeds_relay = *voice_slot == heard_slot - 1;
    // Speech on speech spoils both.
    cost += (feeds_relay ? need_of_relays_source : need_of_voice_slot.at(later)) *
            ((later == 0 ? 2 : 1) * speech + likely +
             peak(Use::signalling, frame_start + offset, length));
  }
  return cost;
}

bool FrameMap::is_free_of_speech(Instant voice_slot_start) const {
  return peak(Use::speech, voice_slot_start, layout_.voice_burst()) < least_speech_weight;
}

bool FrameMap::has_room_at(Instant voice_slot_start) const {
  const auto taken_bins =
      std::ranges::count_if(weights_.at(static_cast<std::size_t>(Use::speech)),
                            [](float weight) { return weight >= least_speech_weight; });
  return is_free_of_speech(voice_slot_start) &&
         static_cast<double>(taken_bins) < fullest_share_with_room * bins;
}

Instant FrameMap::best_start(int heard_slot) const {
  const Duration frame = layout_.shape().duration;
  std::vector<Instant> candidates(proposed_.size());
  std::ranges::transform(proposed_, candidates.begin(), [&](Instant slot_start) {
    return slot_start - layout_.offset_of_voice_slot(heard_slot);
  });
  for (int each = 0; each < blind_candidates; ++each) {
    candidates.emplace_back(frame * each / blind_candidates);
  }
  Instant best{};
  double best_cost = std::numeric_limits<double>::infinity();
  for (const Instant candidate : candidates) {
    if (const double cost = cost_of(candidate, heard_slot); cost < best_cost - least_saving) {
      best = candidate;
      best_cost = cost;
    }
  }
  return best;
}

unsigned FrameMap::spoilt_slots(Instant frame_start) const {
  unsigned spoilt = 0;
  for (std::size_t index = 0; index < layout_.slots().size(); ++index) {
    const Slot& slot = layout_.slots()[index];
    if (peak(Use::speech, frame_start + slot.offset, slot.burst_duration) >= least_speech_weight) {
      spoilt |= 1U << index;
    }
  }
  return spoilt;
}

}  // namespace talkaround::mac
