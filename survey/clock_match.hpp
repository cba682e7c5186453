#pragma once

#include <map>
#include <span>

#include "survey/survey_row.hpp"

namespace talkaround::survey {

/// The time between one link's beacons, from its rows.
double beacon_interval_s(std::span<const SurveyRow> rows);

/// How the clocks of a link's two ends relate, whatever their offset, drift and steps. Each end's
/// beacons repeat the margins that it measured, so a run of them is a mark that both files have.
class ClockMatch {
 public:
  /// Each is what one end heard of the other, in order of time.
  ClockMatch(std::span<const SurveyRow> own, std::span<const SurveyRow> other);

  bool is_found() const { return !other_ahead_s_.empty(); }

  /// To about half the time between beacons.
  double on_own_clock_s(double other_s) const;

 private:
  /// By the other's time.
  std::map<double, double> other_ahead_s_;
};

}  // namespace talkaround::survey
