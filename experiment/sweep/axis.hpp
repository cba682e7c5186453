#pragma once

#include <optional>
#include <string>
#include <vector>

namespace talkaround::experiment::sweep {

inline constexpr double most_jobs = 1'000'000;

/// A setting, and the values that a sweep gives it.
struct Axis {
  std::string key;
  std::vector<std::string> values;

  /// From "KEY=A,B,C". A comma inside brackets or quotes belongs to its value. A value of three
  /// numbers, FROM:TO:STEP, stands for all that the range holds.
  static Axis parse(const std::string& text);

  /// Where the values lie on a scale. Nothing unless each is a finite number.
  std::optional<std::vector<double>> numbers() const;

  bool operator==(const Axis&) const = default;
};

}  // namespace talkaround::experiment::sweep
