#include "phy/transmitter/modulator.hpp"

#include "core/error.hpp"
#include "phy/transmitter/linear_modulator.hpp"

namespace talkaround::phy {

Modulator::Modulator(const Profile& profile)
    : profile_(profile),
      maker_(profile.foreign ? profile.foreign->maker(profile)
                             : std::make_unique<LinearModulator>(profile)) {}

std::span<const Sample> Modulator::modulate(std::span<const std::uint8_t> payload) {
  if (profile_.format_of(payload.size()).payload_bytes != std::ssize(payload)) {
    throw RunError("a {} burst carries {} or {} bytes, not {}", profile_.name,
                   profile_.voice.payload_bytes, profile_.signalling.payload_bytes, payload.size());
  }
  return maker_->modulate(payload);
}

}  // namespace talkaround::phy
