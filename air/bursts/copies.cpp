#include "air/bursts/copies.hpp"

#include <algorithm>
#include <array>
#include <limits>

namespace talkaround::air {
namespace {

// Across the band. Enough for the ripple of copies that lie six symbols apart.
constexpr int band_looks = 13;

using Response = std::array<Sample, band_looks>;

/// Adds a copy's response across the band at one instant, and returns its power.
double add_response(const ArrivingCopy& copy, double time_s, double symbol_rate_hz, Response& sum) {
  constexpr double lowest_cycles_per_symbol = 0.5 / band_looks - 0.5;
  const Sample turn = phasor(-copy.delay_symbols / band_looks);
  Sample delayed = copy.amplitude * phasor(-copy.delay_symbols * lowest_cycles_per_symbol);
  Sample gain = 1;
  double power = 0;
  for (int look = 0; look < band_looks; ++look, delayed *= turn) {
    if (copy.channel != nullptr && (look == 0 || copy.channel->has_echoes())) {
      gain = copy.channel->gain_at(
          time_s, symbol_rate_hz * (lowest_cycles_per_symbol + 1.0 * look / band_looks));
    }
    sum.at(look) += delayed * gain;
    power += std::norm(delayed * gain) / band_looks;
  }
  return power;
}

}  // namespace

SumOfCopies sum_of(std::span<const ArrivingCopy> copies, double from_s, double duration_s,
                   double symbol_rate_hz) {
  SumOfCopies sum;
  int times = 1;
  for (const ArrivingCopy& copy : copies) {
    sum.mean_power += std::norm(copy.amplitude);
    times = copy.channel == nullptr ? times
                                    : std::max(times, looks_in(*copy.channel, from_s, duration_s));
  }
  double power = 0;
  double amplitude = 0;
  double strongest_power = 0;
  // The copies' powers, times their delays to the power of 0, 1 and 2.
  std::array<double, 3> moments{std::numeric_limits<double>::min()};
  for (int time = 0; time < times; ++time) {
    Response response{};
    for (std::size_t each = 0; each < copies.size(); ++each) {
      const double own = add_response(copies[each], from_s + duration_s * (time + 0.5) / times,
                                      symbol_rate_hz, response);
      const double delay = copies[each].delay_symbols;
      moments = {moments[0] + own, moments[1] + own * delay, moments[2] + own * delay * delay};
      if (own > strongest_power) {
        strongest_power = own;
        sum.strongest = each;
      }
    }
    for (const Sample look : response) {
      power += std::norm(look) / (times * band_looks * sum.mean_power);
      amplitude += std::sqrt(std::norm(look) / sum.mean_power) / (times * band_looks);
    }
  }
  sum.fade = {power, amplitude * amplitude};
  const double mean_delay = moments[1] / moments[0];
  sum.spread_symbols = std::sqrt(std::max(0.0, moments[2] / moments[0] - mean_delay * mean_delay));
  return sum;
}

}  // namespace talkaround::air
