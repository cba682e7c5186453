#include "phy/cleaning/running_spectrum.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "core/time.hpp"
#include "phy/kernels.hpp"

namespace talkaround::phy {
namespace {

constexpr unsigned least_bins_a_burst = 72;
constexpr float mean_over_geometric_mean = 1.78f;
// Without and with its roll-off, against the symbol rate.
constexpr double flat_half_width = 0.42;
constexpr double burst_half_width = 0.68;

constexpr float averaging_weight = 1.0f / 16;

// One look is believed if a bin is this far above or below what is known. A burst needs more, since
// its echoes and its edges make its spectrum uneven.
constexpr float sudden_rise = 30;
constexpr float sudden_rise_in_burst = 200;
constexpr float sudden_fall = 100;
// Echoes give a burst humps, which on average stand this far over its level. They must not add up
// to a carrier where bursts leave few gaps.
constexpr float humps_over_level = 2.5f;

// A look far off the floor is a burst, or the radio's own sending. Only if it lasts is it the
// floor.
constexpr float most_over_floor = 2;
constexpr float least_under_floor = 0.25f;
constexpr float floor_rise = 1.1f;
constexpr int looks_of_a_burst = 64;
constexpr float floor_fall = 0.85f;

// The look's window spreads a bare carrier over this many bins.
constexpr double window_noise_bins = 2;

}  // namespace

RunningSpectrum::RunningSpectrum(const Pulse& pulse, double carrier_search_hz)
    : excess_(std::bit_ceil(least_bins_a_burst * pulse.samples_per_symbol)),
      burst_bins_(static_cast<int>(bins()) / pulse.samples_per_symbol),
      searched_bins_(
          static_cast<int>(carrier_search_hz / sample_rate_hz * static_cast<double>(bins()))),
      watched_bins_(std::min(static_cast<int>(bins()) / 2,
                             searched_bins_ + static_cast<int>(burst_half_width * burst_bins_))) {}

// The geometric mean across a burst's width, which a few strong bins hardly move, at whichever
// carrier that is highest. A float's bits are nearly its logarithm.
float RunningSpectrum::level_of(std::span<const float> powers) const {
  const int step = burst_bins_ / 3;
  const int furthest = searched_bins_ / step * step;
  const auto reach = static_cast<int>(flat_half_width * burst_bins_);
  float level = least_energy;
  for (int centre = -furthest; centre <= furthest; centre += step) {
    std::int64_t bits = 0;
    int count = 0;
    for (int index = centre - reach; index <= centre + reach; index += 2) {
      if (!has_carriers_ || interference(bin_at(index)) == 0) {
        bits += std::bit_cast<std::int32_t>(powers[bin_at(index)]);
        ++count;
      }
    }
    // With so few bins clear, it is the floor that has risen.
    const float typical = count > 0 && count > reach / 4
                              ? std::bit_cast<float>(static_cast<std::int32_t>(bits / count))
                              : std::max(most_over_floor * floor_, powers[bin_at(centre)]);
    level = std::max(level, mean_over_geometric_mean * typical);
  }
  return level;
}

void RunningSpectrum::follow_floor() {
  high_looks_ = level_ > most_over_floor * floor_ ? std::min(high_looks_ + 1, looks_of_a_burst) : 0;
  if (floor_ <= least_energy) {
    floor_ = level_;
  } else if (high_looks_ > 0) {
    floor_ *= high_looks_ == looks_of_a_burst ? floor_rise : 1;
  } else if (level_ < least_under_floor * floor_) {
    floor_ *= floor_fall;
  } else {
    floor_ += averaging_weight * (level_ - floor_);
  }
}

void RunningSpectrum::limit_floor(float noise_power) {
  high_looks_ = noise_power < most_over_floor * floor_ ? 0 : high_looks_;
  if (noise_power < least_under_floor * floor_) {
    std::ranges::replace_if(
        excess_, [this](float excess) { return excess < sudden_rise * floor_; }, 0.0f);
    floor_ = std::max(noise_power, least_energy);
  }
}

void RunningSpectrum::update(std::span<const float> powers) {
  last_level_ = std::exchange(level_, level_of(powers));
  const float old_floor = floor_;
  follow_floor();
  // What was only the chance of a higher noise must not be left standing as carriers.
  if (level_ < least_under_floor * old_floor) {
    for (float& excess : excess_) {
      excess *= excess < least_over_floor * old_floor ? floor_fall : 1;
    }
  }
  const float floor = floor_;
  const float level = std::max(level_, floor);
  const bool is_in_burst = level > most_over_floor * floor;
  const float rise = is_in_burst ? sudden_rise_in_burst : sudden_rise;
  const float expected = is_in_burst ? level + (humps_over_level - 1) * (level - floor) : level;
  int found = 0;
  const auto update_bins = [&](std::span<float> excesses, std::span<const float> seen) {
    for (std::size_t bin = 0; bin < excesses.size(); ++bin) {
      const float known = std::max(excesses[bin], 0.0f);
      // A burst hides what is weaker than itself, so such a look counts for little there.
      const float clarity = (known + floor) / (known + level);
      const float averaged = excesses[bin] + averaging_weight * clarity * clarity *
                                                 (seen[bin] - expected - excesses[bin]);
      const float capped = std::min(averaged, sudden_fall * std::max(seen[bin], floor));
      excesses[bin] = seen[bin] > rise * (known + level) ? seen[bin] : capped;
      found += static_cast<int>(excesses[bin] > least_over_floor * floor);
    }
  };
  update_bins(std::span(excess_).first(watched_bins_), powers.first(watched_bins_));
  update_bins(std::span(excess_).last(watched_bins_), powers.last(watched_bins_));
  has_carriers_ = found > 0;
}

std::vector<Carrier> RunningSpectrum::carriers() const {
  const double bin_hz = sample_rate_hz / static_cast<double>(bins());
  std::vector<Carrier> found;
  for (int first = -watched_bins_; first < watched_bins_; ++first) {
    double power = 0;
    double moment = 0;
    int end = first;
    for (; end < watched_bins_ && interference(bin_at(end)) > 0; ++end) {
      power += interference(bin_at(end));
      moment += 1.0 * end * interference(bin_at(end));
    }
    if (end - first >= window_noise_bins) {
      found.push_back({moment / power * bin_hz, (end - first) * bin_hz,
                       power_to_db(power / static_cast<double>(bins()))});
    }
    first = end;
  }
  return found;
}

}  // namespace talkaround::phy
