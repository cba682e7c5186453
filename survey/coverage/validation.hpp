#pragma once

#include "survey/coverage/likelihood.hpp"

namespace talkaround::survey {

inline constexpr std::size_t patches_for_prediction = 56;

/// How well blocks of ground are predicted from the rest. Single readings would flatter any model,
/// since each has a neighbour a step away.
struct Validation {
  double block_m = 0;
  int blocks = 0;
  double rms_db = 0;
  /// Of a line against log distance, if the distances allow one.
  std::optional<double> line_rms_db;
  /// Predicted margins in rising order, each with what the model's deviation must be multiplied by
  /// there to hold 68% of the errors.
  std::vector<std::array<double, 2>> sigma_factors;

  double sigma_factor_at(double margin_db) const;
};

/// Against log distance alone, if the distances allow one.
std::optional<PathLossFit> line_through(const Places& places);

Validation validate(const Places& places, const GroundModel& model, double block_m);

}  // namespace talkaround::survey
