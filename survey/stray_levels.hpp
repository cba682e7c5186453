#pragma once

#include <span>
#include <vector>

#include "survey/survey_row.hpp"

namespace talkaround::survey {

enum class LevelFault {
  none,
  /// One value stands for many places, far more often than chance allows.
  stuck,
  /// The same, but it lies far out and beyond all other values. So it is how the logger says "no
  /// signal".
  floor,
  /// Neither the rows beside it nor its distance allow it.
  outlying
};

/// For each of one direction's rows, which are in order of time. A shadow or a hilltop is no fault,
/// since the rows beside it agree, and neither is a deep fade.
std::vector<LevelFault> find_stray_levels(std::span<const SurveyRow> rows);

/// For each row: whether it was missed although the rows on either side of it were far above
/// `floor_db`.
std::vector<bool> find_stray_losses(std::span<const SurveyRow> rows, double floor_db);

}  // namespace talkaround::survey
