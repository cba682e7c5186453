#include "mac/frame/copier.hpp"

namespace talkaround::mac {

void place_copy(Parcel& parcel, const FrameLayout& layout) {
  if (parcel.step > 0) {
    parcel.slot = layout.index_of_voice_slot(layout.shape().voice_slot_of_step(parcel.step));
  }
}

Transmission Copier::copy(Parcel heard, Instant heard_at, double heard_offset_hz, int step) {
  const Instant original = heard_at - layout_.delay_of_step(heard.step);
  const Duration scatter =
      from_seconds(to_seconds(symbol_) * copy_scatter_symbols * random_.uniform(-1, 1));
  heard.step = step;
  place_copy(heard, layout_);
  // With a phase of its own, two radios on one reference cannot stay opposed.
  return {original + layout_.delay_of_step(step) + scatter,
          std::move(heard),
          {heard_offset_hz, random_.uniform(0, 1)}};
}

}  // namespace talkaround::mac
