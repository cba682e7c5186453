#include "amplifier/drive.hpp"

#include <algorithm>

#include "amplifier/peaks.hpp"
#include "core/digest.hpp"
#include "core/error.hpp"
#include "core/samples.hpp"

namespace talkaround::amplifier {
namespace {

// Where a decibel more of input gives less output than this, predistortion would need spikes.
constexpr double least_slope = 0.1;
constexpr double slope_step_db = 0.05;

/// Where a rising function meets a value, up to `highest` and within 120 dB of it.
double solve_rising(const std::function<double(double)>& function, double value, double highest) {
  double low = highest * 1e-6;
  double high = highest;
  while (high > 1.00001 * low) {
    const double middle = std::sqrt(low * high);
    (function(middle) < value ? low : high) = middle;
  }
  return high;
}

double highest_useful_output(const Amplifier& amplifier) {
  const double step = db_to_amplitude(slope_step_db);
  double input = amplifier.highest_input();
  while (std::abs(amplifier.output_for(input) / amplifier.output_for(input / step)) <
         std::pow(step, least_slope)) {
    input /= step;
  }
  return std::abs(amplifier.output_for(input));
}

GainTable predistortion(const Amplifier& amplifier, double ceiling) {
  return {ceiling, [&](double wanted) {
            const double input =
                solve_rising([&](double each) { return std::abs(amplifier.output_for(each)); },
                             wanted, amplifier.highest_input());
            return Sample(std::polar(input / wanted, -std::arg(amplifier.output_for(input))));
          }};
}

double peak_of(std::span<const Sample> samples) {
  return std::abs(std::ranges::max(samples, {}, [](Sample sample) { return std::norm(sample); }));
}

}  // namespace

Drive::Drive(Amplifier amplifier, DriveSettings settings, const Examples& examples)
    : amplifier_(std::move(amplifier)),
      linearises_(settings.linearises),
      pulse_(examples.pulse),
      ceiling_(linearises_ ? highest_useful_output(amplifier_) : amplifier_.highest_input()),
      shaping_(linearises_ ? predistortion(amplifier_, ceiling_)
                           : GainTable(ceiling_, [](double /*magnitude*/) { return Sample(1); })),
      restoring_gain_(
          static_cast<float>(std::sqrt(examples.mean_power * db_to_power(settings.back_off_db)))),
      key_(fmt::format("{} at {} dB{}", digest_of(amplifier_.csv()), settings.back_off_db,
                       linearises_ ? ", linearised" : "")) {
  // Beyond a mean at the ceiling, cutting peaks takes away as much as more gain adds.
  const double highest_gain =
      ceiling_ / (linearises_ ? std::sqrt(examples.mean_power) : peak_of(examples.samples));
  if (const double least_db = back_off_db_at(highest_gain, examples);
      settings.back_off_db < least_db) {
    const char* end = amplifier_.highest_input() < 1 ? "the end of its table" : "full scale";
    throw InputError(
        "a back-off of {:g} dB would drive the amplifier beyond {}; give at least {:.1f} dB{}",
        settings.back_off_db, linearises_ ? "what peak reduction can hold" : end,
        std::ceil(10 * least_db) / 10, linearises_ ? "" : ", or linearise");
  }
  gain_ = solve_rising([&](double gain) { return -back_off_db_at(gain, examples); },
                       -settings.back_off_db, highest_gain);
}

void Drive::apply(std::span<Sample> burst, double gain) const {
  for (Sample& sample : burst) {
    sample *= static_cast<float>(gain);
  }
  if (linearises_) {
    reduce_peaks(burst, pulse_, static_cast<float>(ceiling_));
  }
  shaping_.apply(burst);
}

double Drive::back_off_db_at(double gain, const Examples& examples) const {
  std::vector<Sample> samples = examples.samples;
  apply(samples, gain);
  amplifier_.amplify(samples);
  return power_to_db(energy_of(examples.samples) / examples.mean_power / energy_of(samples));
}

}  // namespace talkaround::amplifier
