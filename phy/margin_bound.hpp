#pragma once

#include <fmt/core.h>

#include <string>

namespace talkaround::phy {

/// The receiver's own distortion shows in a margin above this, so that it reads low.
inline constexpr double reads_low_above_db = 40;

/// Whether a margin is only a lower bound. What clipping cuts off acts as noise.
constexpr bool is_margin_bound(double margin_db, bool is_clipped = false) {
  return is_clipped || margin_db > reads_low_above_db;
}

/// As it is shown to people, without its unit.
inline std::string margin_text(double margin_db, bool is_bound) {
  return fmt::format("{}{:.1f}", is_bound ? "≥" : "", margin_db);
}

}  // namespace talkaround::phy
