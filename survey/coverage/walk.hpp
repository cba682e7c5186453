#pragma once

#include <vector>

#include "survey/joined_survey.hpp"
#include "survey/statistics.hpp"

namespace talkaround::survey {

/// One beacon, at the place of the end that moved.
struct WalkReading {
  enum class Kind { heard, missed, too_strong };

  /// East and north of the site.
  Position position;
  Kind kind = Kind::heard;
  /// Only if it was heard.
  double margin_db = 0;
};

/// What was measured in one direction between a site and a radio that moved around it.
struct Walk {
  GeoPoint site;
  std::vector<WalkReading> readings;
  /// What a missed beacon's margin lay below.
  double floor_db = missed_below_db;
  bool is_from_site = true;
  /// How much better the other direction is, if that is known.
  std::optional<double> reverse_gain_db;
  std::string site_name;
  std::vector<LeftOut> left_out;
  /// Why its rows cannot give a range. Empty if they can.
  std::string no_range;
};

struct WalkChoice {
  /// Needed if the files have several sites, or do not say where theirs is.
  std::optional<GeoPoint> site;
  /// By default the direction from the site, if the files have it.
  std::optional<bool> is_from_site;
};

/// Throws an InputError if no map can be made of it.
Walk walk_of(const JoinedSurvey& survey, const WalkChoice& choice, const NoticeHandler& on_warning);

}  // namespace talkaround::survey
