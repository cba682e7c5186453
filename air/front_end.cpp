#include "air/front_end.hpp"

#include <algorithm>

#include "air/kernels.hpp"
#include "core/time.hpp"

namespace talkaround::air {

FrontEnd::FrontEnd(const FrontEndSettings& settings, Random random)
    : settings_(settings),
      random_(random),
      dc_offset_(static_cast<float>(db_to_amplitude(settings.dc_offset_dbfs)) *
                 phasor(random_.uniform(0, 1))) {}

void FrontEnd::apply(std::span<Sample> samples) {
  if (settings_.phase_noise_hz > 0) {
    add_phase_noise(samples);
  }
  add_receiver_noise(random_, samples, db_to_power(noise_dbfs));
  const Sample quadrature_axis = static_cast<float>(db_to_amplitude(settings_.iq_gain_error_db)) *
                                 phasor(settings_.iq_phase_error_deg / 360);
  if (quadrature_axis != Sample(1) || dc_offset_ != Sample()) {
    for (Sample& sample : samples) {
      sample = Sample(sample.real(), (sample * quadrature_axis).imag()) + dc_offset_;
    }
  }
  if (settings_.adc_bits > 0 || std::isfinite(settings_.clip_dbfs)) {
    convert(samples);
  }
}

// A free-running oscillator's phase is a random walk.
void FrontEnd::add_phase_noise(std::span<Sample> samples) {
  const double step_cycles = std::sqrt(settings_.phase_noise_hz / two_pi / sample_rate_hz);
  for (Sample& sample : samples) {
    phase_cycles_ += step_cycles * random_.normal();
    sample *= phasor(phase_cycles_);
  }
}

void FrontEnd::convert(std::span<Sample> samples) const {
  const auto limit = static_cast<float>(db_to_amplitude(settings_.clip_dbfs));
  const float steps = std::ldexp(1.0f, settings_.adc_bits - 1);
  const auto converted = [&](float value) {
    value = std::clamp(value, -limit, limit);
    return settings_.adc_bits > 0 ? std::clamp(std::round(value * steps), -steps, steps - 1) / steps
                                  : value;
  };
  for (Sample& sample : samples) {
    sample = {converted(sample.real()), converted(sample.imag())};
  }
}

}  // namespace talkaround::air
