#include "mac/frame/frame_layout.hpp"

#include <algorithm>

namespace talkaround::mac {

FrameLayout::FrameLayout(FrameShape shape, Duration voice_burst, Duration signalling_burst)
    : shape_(shape) {
  const int voice_slots = 1 + shape.relay_slots;
  const Duration spare =
      shape.duration - voice_slots * voice_burst - shape.signalling_slots * signalling_burst;
  const Duration guard =
      spare / (voice_slots + shape.signalling_slots) / sample_period * sample_period;

  Duration offset{};
  const auto add = [&](Duration burst, std::optional<int> voice_slot) {
    slots_.push_back({offset, burst, voice_slot});
    offset += burst + guard;
  };
  for (int voice_slot = 0; voice_slot < voice_slots; ++voice_slot) {
    add(voice_burst, voice_slot);
    for (int each = voice_slot; each < shape.signalling_slots; each += voice_slots) {
      add(signalling_burst, std::nullopt);
    }
  }
}

int FrameLayout::index_of_voice_slot(int voice_slot) const {
  return static_cast<int>(std::ranges::find(slots_, voice_slot, &Slot::voice_slot) -
                          slots_.begin());
}

int FrameLayout::voice_slot_before(int slot) const {
  while (!slots_[slot].voice_slot) {
    --slot;
  }
  return slots_[slot].voice_slot.value_or(main_slot);
}

}  // namespace talkaround::mac
