#include "bench/interferers.hpp"

#include <algorithm>

namespace talkaround::bench {
namespace {

constexpr double deviation_hz = 2500;
constexpr std::size_t keyed_samples = sample_rate_hz / 4;
constexpr std::size_t repeated_samples = 8 * keyed_samples;

double over_noise_db(const LinkTrial& trial, double over_burst_db) {
  return trial.snr_db - power_to_db(trial.profile.pulse.samples_per_symbol) + over_burst_db;
}

/// Tones of the speech band that swell and fade like syllables, limited as a radio limits them.
class Babble {
 public:
  explicit Babble(Random& random) {
    for (Tone& tone : tones_) {
      tone = {random.uniform(300, 3000), random.uniform(1, 5)};
    }
  }

  double at(double time_s) const {
    double sum = 0;
    for (const auto& [pitch_hz, swell_hz] : tones_) {
      sum += std::sin(two_pi * pitch_hz * time_s) * (1 + std::sin(two_pi * swell_hz * time_s)) / 4;
    }
    return std::clamp(sum, -1.0, 1.0);
  }

 private:
  struct Tone {
    double pitch_hz;
    double swell_hz;
  };

  std::array<Tone, 6> tones_{};
};

}  // namespace

LinkTrial with_tone(LinkTrial trial, double over_burst_db) {
  constexpr double share_of_symbol_rate = 0.19;
  trial.interferer = {
      .kind = air::Interference::tone,
      .over_noise_db = over_noise_db(trial, over_burst_db),
      .offset_hz = share_of_symbol_rate * sample_rate_hz / trial.profile.pulse.samples_per_symbol};
  return trial;
}

LinkTrial with_impulses(LinkTrial trial, double over_burst_db) {
  trial.interferer = {.kind = air::Interference::impulses,
                      .over_noise_db = over_noise_db(trial, over_burst_db),
                      .impulses_per_s = 500,
                      .impulse_s = 8e-6};
  return trial;
}

LinkTrial with_fm(LinkTrial trial, double over_burst_db, const std::vector<double>& offsets_hz,
                  bool is_keyed) {
  auto waveform = std::make_shared<std::vector<Sample>>(repeated_samples);
  Random random = Random(trial.seed).fork("speech");
  for (const double offset_hz : offsets_hz) {
    const Babble speech(random);
    double cycles = 0;
    for (std::size_t index = 0; index < repeated_samples; ++index) {
      cycles +=
          (offset_hz + deviation_hz * speech.at(static_cast<double>(index) / sample_rate_hz)) /
          sample_rate_hz;
      (*waveform)[index] += !is_keyed || index / keyed_samples % 2 == 1 ? phasor(cycles) : Sample();
    }
  }
  trial.interferer = {.kind = air::Interference::fm,
                      .over_noise_db = over_noise_db(trial, over_burst_db),
                      .waveform = waveform};
  return trial;
}

}  // namespace talkaround::bench
