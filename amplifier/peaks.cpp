#include "amplifier/peaks.hpp"

#include <algorithm>

#include "amplifier/kernels.hpp"

namespace talkaround::amplifier {
namespace {

// Lowering one peak raises its neighbours, so it aims a little under the limit, and goes round
// again.
constexpr float aimed_share = 0.98f;
constexpr int most_rounds = 16;

void lower_peak(std::span<Sample> burst, std::size_t peak, std::span<const float> pulse,
                float aim) {
  const std::size_t reach = pulse.size() / 2;
  const std::size_t before = std::min(reach, peak);
  const std::size_t count = before + std::min(reach + 1, burst.size() - peak);
  kernels().add_pulse(burst.subspan(peak - before, count), pulse.subspan(reach - before, count),
                      burst[peak] * (aim / std::abs(burst[peak]) - 1) / pulse[reach]);
}

}  // namespace

void reduce_peaks(std::span<Sample> burst, std::span<const float> pulse, float limit) {
  const auto next_over = [&](std::size_t from) {
    return from + kernels().find_over(burst.subspan(from), limit * limit);
  };
  for (int round = 0; round < most_rounds && next_over(0) < burst.size(); ++round) {
    for (std::size_t peak = next_over(0); peak < burst.size(); peak = next_over(peak + 1)) {
      while (peak + 1 < burst.size() && std::norm(burst[peak + 1]) > std::norm(burst[peak])) {
        ++peak;
      }
      lower_peak(burst, peak, pulse, aimed_share * limit);
    }
  }
}

}  // namespace talkaround::amplifier
