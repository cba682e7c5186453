#pragma once

#include "experiment/sweep/results.hpp"

namespace talkaround::experiment::sweep {

struct PlotView {
  std::size_t metric;
  /// The index of an axis, or 0 if there is none.
  std::size_t across;
  /// Only for an axis of positive numbers.
  bool is_logarithmic = false;
  /// The page has its own caption and legend, as it can hide lines.
  bool is_for_page = false;
};

/// Means with their confidence intervals, and a line for each setting of the other axes. Nothing if
/// no run has this metric.
std::optional<std::string> plot_svg(const Plan& plan, const Summary& summary, const PlotView& view);

}  // namespace talkaround::experiment::sweep
