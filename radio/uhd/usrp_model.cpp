#include "radio/uhd/usrp_model.hpp"

#include <cmath>

namespace talkaround::radio {
namespace {

/// A CIC filter divides by up to its limit, and two half-band filters by two each.
bool can_divide_by(int factor, int cic_limit) {
  return factor <= cic_limit || (factor % 2 == 0 && factor <= 2 * cic_limit) ||
         (factor % 4 == 0 && factor <= 4 * cic_limit);
}

}  // namespace

double UsrpModel::coerced_rate_hz(double wanted_hz, double clock_hz) const {
  const int cic_limit = has_rfnoc ? 255 : 128;
  double nearest_hz = clock_hz;
  for (int factor = 1; factor <= 4 * cic_limit; ++factor) {
    if (can_divide_by(factor, cic_limit) &&
        std::abs(clock_hz / factor - wanted_hz) < std::abs(nearest_hz - wanted_hz)) {
      nearest_hz = clock_hz / factor;
    }
  }
  return nearest_hz;
}

}  // namespace talkaround::radio
