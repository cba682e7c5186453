#pragma once

#include <string>
#include <vector>

#include "experiment/scenario/metrics.hpp"

namespace talkaround::experiment {

/// A value's place runs from 0 at the low end of a scale to 1 at the high one.
struct Tick {
  double place;
  std::string text;
};

/// A side of a plot, from a round value to a round value.
class Scale {
 public:
  static Scale linear(double least, double most);
  /// Both are positive.
  static Scale logarithmic(double least, double most);
  /// It shows nothing that the figure cannot be, and does not blow up a trifling difference.
  static Scale for_figure(const Metric& metric, double least, double most);

  double place_of(double value) const;
  std::vector<Tick> ticks() const;

 private:
  Scale(std::vector<double> marked, bool is_logarithmic)
      : marked_(std::move(marked)), is_logarithmic_(is_logarithmic) {}

  /// Rising, and at least two.
  std::vector<double> marked_;
  bool is_logarithmic_;
};

}  // namespace talkaround::experiment
