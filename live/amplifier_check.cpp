#include "live/amplifier_check.hpp"

#include "live/radio_checks.hpp"

namespace talkaround::live {
namespace {

using Reading = std::complex<double>;

// In the channel, but clear of the oscillator's leakage. A part holds whole cycles of it.
constexpr double tone_hz = 2000;
constexpr int part_samples = 2500;
// Between parts the level changes smoothly, and nothing is read until any delay has passed.
constexpr int change_samples = 250;
constexpr int unread_samples = 250;
constexpr int stride_samples = change_samples + 2 * unread_samples + part_samples;

constexpr double lowest_drive_dbfs = -50;
// Until the tone has come back, the drive stays at what a node would send anyway.
constexpr double highest_blind_drive_dbfs = -12;
constexpr double clear_of_noise_db = 35;
constexpr double table_span_db = 30;
constexpr double reference_under_top_db = 8;
// A decibel more of drive that gives less than this has reached saturation.
constexpr double saturated_rise_db = 0.03;
// Above this the receiver may bend the curve itself.
constexpr double highest_level_dbfs = -10;
// An error at the first level would show beside the carrier at -60 dBc.
constexpr double worst_error_db = -56;
constexpr double wanted_error_db = -68;
constexpr int most_sweeps = 8;

double level_db(Reading reading) { return power_to_db(std::norm(reading)); }

class ToneLoop {
 public:
  ToneLoop(radio::DeviceRadio& radio, const std::stop_token& stop)
      : radio_(radio), stop_(stop), now_(nearest_sample(settle(radio, stop))) {}

  /// One burst with a part at each level, and what came back of each.
  std::vector<Reading> send(const std::vector<double>& drives_dbfs) {
    for (int tries = 0; tries < most_tries; ++tries) {
      const radio::RadioCounters before = radio_.counters();
      const std::vector<Sample> heard = echo_of(burst_of(drives_dbfs));
      if (radio_.counters() == before) {
        std::vector<Reading> readings;
        for (std::size_t part = 0; part < drives_dbfs.size(); ++part) {
          readings.push_back(read(heard, part * stride_samples + change_samples + unread_samples));
        }
        return readings;
      }
    }
    throw RunError("the radio keeps losing samples or bursts; see `talkaround probe`");
  }

  /// Of one reading.
  double noise_power() const { return noise_sum_ / readings_; }

 private:
  static constexpr int most_tries = 5;

  static Sample tone_at(std::size_t index) {
    return phasor(static_cast<double>(index) * tone_hz / sample_rate_hz);
  }

  static std::vector<Sample> burst_of(const std::vector<double>& drives_dbfs) {
    std::vector<Sample> burst(drives_dbfs.size() * stride_samples + change_samples);
    const auto magnitude = [&](std::size_t part) {
      return part < drives_dbfs.size() ? db_to_amplitude(drives_dbfs[part]) : 0;
    };
    for (std::size_t index = 0; index < burst.size(); ++index) {
      const std::size_t part = index / stride_samples;
      const double done =
          std::min(1.0 * static_cast<int>(index % stride_samples) / change_samples, 1.0);
      burst[index] = tone_at(index) * static_cast<float>(std::lerp(
                                          part == 0 ? 0 : magnitude(part - 1), magnitude(part),
                                          (1 - std::cos(std::numbers::pi * done)) / 2));
    }
    return burst;
  }

  // It then rests for as long, so that the amplifier is no warmer than in a call.
  std::vector<Sample> echo_of(std::span<const Sample> burst) {
    const SampleIndex first = now_ + 2 * radio_.settings().transmit_lead / sample_period;
    radio_.transmit({first, burst});
    std::vector<Sample> heard(burst.size());
    while (now_ < first + 2 * std::ssize(burst)) {
      const radio::SampleBlock packet = next_packet(radio_, stop_);
      now_ = packet.end();
      for (SampleIndex index = std::max(first, packet.first);
           index < std::min(now_, first + std::ssize(heard)); ++index) {
        heard[index - first] = packet.samples[index - packet.first];
      }
    }
    return heard;
  }

  // The noise is read a little beside the tone, where the tone itself sums to nothing.
  Reading read(std::span<const Sample> heard, std::size_t first) {
    Reading tone;
    Reading beside;
    for (std::size_t index = first; index < first + part_samples; ++index) {
      const Sample mixed = heard[index] * std::conj(tone_at(index)) / float{part_samples};
      tone += mixed;
      beside += mixed * phasor(7.0 * static_cast<double>(index) / part_samples);
    }
    noise_sum_ += std::norm(beside);
    ++readings_;
    if (level_db(tone) > highest_level_dbfs) {
      throw RunError(
          "the receiver reads over {:g} dBFS, where it may distort too; add attenuation, or lower "
          "rx_gain_db",
          highest_level_dbfs);
    }
    return tone;
  }

  radio::DeviceRadio& radio_;
  const std::stop_token& stop_;
  SampleIndex now_;
  double noise_sum_ = 0;
  int readings_ = 0;
};

struct Top {
  double drive_dbfs;
  double magnitude;
  bool has_saturated;
};

/// Each burst holds a step and the one before it, so the amplifier is never driven far beyond
/// what it was seen to take.
Top find_top(ToneLoop& loop, double up_to_dbfs) {
  Top top{};
  for (int step = static_cast<int>(lowest_drive_dbfs - up_to_dbfs); step <= 0 && !top.has_saturated;
       ++step) {
    const std::vector<Reading> pair = loop.send({up_to_dbfs + step - 1, up_to_dbfs + step});
    const bool is_clear = level_db(pair[0]) > power_to_db(loop.noise_power()) + clear_of_noise_db;
    top = {up_to_dbfs + step, std::abs(pair[1]),
           is_clear && level_db(pair[1] / pair[0]) < saturated_rise_db};
    if (!is_clear && (step == 0 || top.drive_dbfs >= highest_blind_drive_dbfs)) {
      throw RunError(
          "too little came back. Join the amplifier's output to the receiver through an "
          "attenuator, "
          "then raise the gains a little at a time");
    }
  }
  return top;
}

/// Noise leaves the points that are nearest to saturation in any order.
void end_at_highest(std::vector<amplifier::Point>& points) {
  const auto falls = [](const auto& one, const auto& next) {
    return next.output_dbm <= one.output_dbm;
  };
  if (const auto last =
          std::adjacent_find(points.begin() + std::ssize(points) / 2, points.end(), falls);
      last != points.end()) {
    points.erase(last + 1, points.end());
  }
}

}  // namespace

AmplifierMeasurement measure_amplifier(radio::DeviceRadio& radio, const AmplifierCheck& check,
                                       const std::stop_token& stop) {
  ToneLoop loop(radio, stop);
  const Top top = find_top(loop, check.up_to_dbfs);
  const double error_db = power_to_db(2 * loop.noise_power()) - 2 * power_to_db(top.magnitude);
  const int sweeps = std::clamp(
      static_cast<int>(std::ceil(db_to_power(error_db - wanted_error_db))), 1, most_sweeps);
  if (const double lack_db = error_db - power_to_db(sweeps) - worst_error_db; lack_db > 0) {
    throw RunError("the receiver's noise would spoil the table; take out {:.0f} dB of attenuation",
                   std::ceil(lack_db + worst_error_db - wanted_error_db));
  }
  // A reference before and after each point takes out the drift of the loop's gain and phase.
  const double reference_dbfs = top.drive_dbfs - reference_under_top_db;
  std::vector<Reading> ratios(static_cast<std::size_t>(table_span_db) + 1);
  double reference = 0;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (std::size_t row = 0; row < ratios.size(); ++row) {
      const double drive_dbfs = top.drive_dbfs - table_span_db + static_cast<double>(row);
      const std::vector<Reading> read = loop.send({reference_dbfs, drive_dbfs, reference_dbfs});
      ratios[row] +=
          read[1] / (read[0] * std::sqrt(read[2] / read[0]) * static_cast<double>(sweeps));
      reference += std::abs(read[0]) / static_cast<double>(sweeps * ratios.size());
    }
  }
  std::vector<amplifier::Point> points;
  points.reserve(ratios.size());
  for (const Reading ratio : ratios) {
    points.push_back({top.drive_dbfs - table_span_db + static_cast<double>(points.size()),
                      rounded(level_db(ratio * reference) + check.output_offset_db, 4),
                      rounded(std::arg(ratio / ratios.front()) * 360 / two_pi, 3)});
  }
  end_at_highest(points);
  try {
    return {amplifier::Amplifier(points), top.has_saturated, error_db - power_to_db(sweeps)};
  } catch (const InputError& error) {
    throw RunError("what came back is no amplifier's curve: {}", error.what());
  }
}

}  // namespace talkaround::live
