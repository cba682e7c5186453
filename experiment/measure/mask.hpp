#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace talkaround::experiment {

inline constexpr std::array<std::string_view, 4> built_in_mask_names{"fcc-b", "fcc-c", "fcc-d",
                                                                     "fcc-90.221"};

/// What a rule lets a transmitter of one power put beside its channel, on either side.
struct Mask {
  struct Limit {
    double from_hz;
    double to_hz;
    /// At those two offsets.
    double from_dbc;
    double to_dbc;
    bool is_logarithmic;
    /// It never asks for less than this.
    double floor_dbc;

    double allowed_dbc(double offset_hz) const;
  };

  std::string title;
  std::optional<double> spacing_hz;
  /// In which the power at each offset is measured.
  double bandwidth_hz = 0;
  /// The highest power at each offset is set against the highest in all. Otherwise it is the means.
  bool holds_peaks = false;
  std::optional<double> most_occupied_hz;
  std::vector<Limit> limits;

  double furthest_hz() const;
};

/// By a built-in one's name, or a file's. Throws an InputError.
Mask find_mask(const std::string& name, double power_dbm);

}  // namespace talkaround::experiment
