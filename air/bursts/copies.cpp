#include "air/bursts/copies.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "core/samples.hpp"

namespace talkaround::air {
namespace {

// Across the band. Enough for the ripple of copies that lie six symbols apart.
constexpr int band_looks = 13;

using Response = std::array<Sample, band_looks>;

/// Adds a copy's response across the band at one instant, and returns its power.
double add_response(const ArrivingCopy& copy, double time_s, double symbol_rate_hz, Response& sum) {
  constexpr int middle = band_looks / 2;
  const bool has_echoes = copy.channel != nullptr && copy.channel->has_echoes();
  const Sample centre = copy.channel == nullptr || has_echoes
                            ? copy.amplitude
                            : copy.amplitude * copy.channel->gain_at(time_s);
  const Sample turn = phasor(-copy.delay_symbols / band_looks);
  Response own;
  own[middle] = centre;
  for (int look = 1; look <= middle; ++look) {
    own[middle + look] = own[middle + look - 1] * turn;
    own[middle - look] = own[middle - look + 1] * std::conj(turn);
  }
  for (int look = 0; look < band_looks && has_echoes; ++look) {
    own[look] *= copy.channel->gain_at(time_s, symbol_rate_hz * (look - middle) / band_looks);
  }
  std::ranges::transform(sum, own, sum.begin(), std::plus());
  return has_echoes ? energy_of(own) / band_looks : std::norm(centre);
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
      power += std::norm(look);
      amplitude += std::sqrt(std::norm(look));
    }
  }
  const double looks = times * band_looks;
  sum.fade = {power / looks / sum.mean_power,
              amplitude * amplitude / (looks * looks * sum.mean_power)};
  const double mean_delay = moments[1] / moments[0];
  sum.spread_symbols = std::sqrt(std::max(0.0, moments[2] / moments[0] - mean_delay * mean_delay));
  return sum;
}

}  // namespace talkaround::air
