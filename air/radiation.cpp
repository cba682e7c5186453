#include "air/radiation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "air/kernels.hpp"
#include "core/filter.hpp"
#include "core/liquid.hpp"
#include "core/time.hpp"

namespace talkaround::air {
namespace {

constexpr int span_samples = Radiation::lead_samples;
constexpr int fine_span = Radiation::phases * span_samples;
constexpr float channel_stop_band_db = 100;
constexpr double channel_stop_band_hz = 150e3;

/// At the fine rate, with a gain of 1.
const std::vector<float>& channel_filter() {
  static const std::vector<float> weights = [] {
    std::vector<float> made(fine_span + 1);
    liquid_firdes_kaiser(fine_span + 1, 0.5f / Radiation::phases, channel_stop_band_db, 0,
                         made.data());
    const float sum = std::reduce(made.begin(), made.end());
    std::ranges::transform(made, made.begin(), [sum](float tap) { return tap / sum; });
    return made;
  }();
  return weights;
}

/// With the tails at both ends, and delayed by so many steps of the fine rate.
std::vector<Sample> filtered_late(std::span<const Sample> samples, int delay_steps, float gain) {
  std::vector<float> weights(span_samples + 1);
  for (int tap = 0; tap <= span_samples; ++tap) {
    const int fine = Radiation::phases * tap + delay_steps;
    weights[tap] = fine >= 0 && fine <= fine_span ? gain * channel_filter()[fine] : 0;
  }
  std::vector<Sample> padded(samples.size() + 2 * span_samples);
  std::ranges::copy(samples, padded.begin() + span_samples);
  std::vector<Sample> output(samples.size() + span_samples);
  filter(padded, weights, output);
  return output;
}

}  // namespace

std::string PowerStage::key() const {
  return drive ? fmt::format("{}, drifted {} dB", drive->key(), drift_db) : "linear";
}

double channel_filter_gain(double offset_hz) {
  Sample gain = 0;
  for (int tap = 0; tap <= fine_span && std::abs(offset_hz) < channel_stop_band_hz; ++tap) {
    gain += channel_filter()[tap] * phasor(tap * offset_hz / (Radiation::phases * sample_rate_hz));
  }
  return std::abs(gain);
}

Radiation::Radiation(std::span<const Sample> driven, const PowerStage& stage) {
  for (int phase = 0; phase < phases; ++phase) {
    std::vector<Sample>& values = phases_.at(phase) =
        filtered_late(driven, -phase, static_cast<float>(phases * db_to_amplitude(stage.drift_db)));
    if (stage.drive) {
      stage.drive->amplifier().amplify(values);
      for (Sample& value : values) {
        value *= stage.drive->restoring_gain();
      }
    }
  }
}

std::vector<Sample> Radiation::heard_at(double offset_hz) const {
  const double cycles_per_sample = offset_hz / sample_rate_hz;
  std::vector<Sample> heard(phases_.front().size() + span_samples);
  for (int phase = 0; phase < phases; ++phase) {
    const double first_sample = 1.0 * phase / phases - lead_samples / 2.0;
    std::vector<Sample> shifted(phases_.front().size());
    add_turning(shifted, phases_.at(phase), phasor(cycles_per_sample * first_sample),
                cycles_per_sample);
    add_turning(heard, filtered_late(shifted, phase, 1), 1, 0);
  }
  return heard;
}

double Radiation::energy() const {
  double sum = 0;
  for (const std::vector<Sample>& values : phases_) {
    sum += energy_of(values);
  }
  return sum / phases;
}

std::vector<Sample> driven_and_heard(std::span<const Sample> burst, const PowerStage& stage,
                                     double offset_hz) {
  std::vector<Sample> driven(burst.begin(), burst.end());
  if (stage.drive) {
    stage.drive->apply(driven);
  }
  return Radiation(driven, stage).heard_at(offset_hz);
}

}  // namespace talkaround::air
