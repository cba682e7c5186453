#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <numbers>
#include <vector>

namespace talkaround {

/// One baseband sample. Full scale is a magnitude of 1.
using Sample = std::complex<float>;

using Bytes = std::vector<std::uint8_t>;

inline constexpr double two_pi = 2 * std::numbers::pi;

inline double power_to_db(double ratio) { return 10 * std::log10(ratio); }
inline double db_to_power(double db) { return std::pow(10.0, db / 10); }
inline double db_to_amplitude(double db) { return std::pow(10.0, db / 20); }

/// The point on the unit circle after this many cycles.
inline Sample phasor(double cycles) {
  return std::polar(1.0f, static_cast<float>(two_pi * (cycles - std::floor(cycles))));
}

/// Rounds to a number of decimals, and never gives a negative zero.
inline double rounded(double value, int decimals) {
  static constexpr std::array<double, 7> usual_scales{1, 10, 100, 1e3, 1e4, 1e5, 1e6};
  const auto index = static_cast<std::size_t>(decimals);
  const double scale = index < usual_scales.size() ? usual_scales[index] : std::pow(10.0, decimals);
  return std::round(value * scale) / scale + 0.0;
}

}  // namespace talkaround
