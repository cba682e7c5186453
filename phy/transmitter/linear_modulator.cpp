#include "phy/transmitter/linear_modulator.hpp"

#include "core/filter.hpp"
#include "phy/modulation/pulse.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {

LinearModulator::LinearModulator(const Profile& profile)
    : profile_(profile),
      voice_(profile.voice),
      signalling_(profile.signalling),
      padded_symbols_(profile.longer_format().symbols() + 4 * profile.pulse.half_span_symbols),
      one_phase_(padded_symbols_.size()),
      samples_(profile.burst_samples(profile.longer_format())) {
  const int phases = profile.pulse.samples_per_symbol;
  std::vector<float> taps = pulse_taps(profile.pulse);
  taps.resize(taps.size() + phases - 1);
  const auto amplitude = static_cast<float>(std::sqrt(transmit_power * phases));
  for (int phase = 0; phase < phases; ++phase) {
    std::vector<float>& reversed = taps_by_phase_.emplace_back();
    for (int symbol = 2 * profile.pulse.half_span_symbols; symbol >= 0; --symbol) {
      reversed.push_back(amplitude * taps[symbol * phases + phase]);
    }
  }
}

std::span<const Sample> LinearModulator::modulate(std::span<const std::uint8_t> payload) {
  const BurstCode& code =
      std::ssize(payload) == profile_.voice.payload_bytes ? voice_ : signalling_;
  const int symbols = code.format().symbols();
  const int padding = 2 * profile_.pulse.half_span_symbols;
  code.encode(payload, std::span(padded_symbols_).subspan(padding, symbols));
  std::fill_n(&padded_symbols_[padding + symbols], padding, Sample());

  const std::size_t phases = taps_by_phase_.size();
  const auto filtered = std::span(one_phase_).first(symbols + padding);
  for (std::size_t phase = 0; phase < phases; ++phase) {
    filter(padded_symbols_, taps_by_phase_[phase], filtered);
    for (std::size_t i = 0; i < filtered.size(); ++i) {
      samples_[i * phases + phase] = filtered[i];
    }
  }
  return std::span(samples_).first(filtered.size() * phases);
}

}  // namespace talkaround::phy
