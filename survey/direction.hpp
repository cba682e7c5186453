#pragma once

#include <filesystem>
#include <vector>

#include "survey/statistics.hpp"
#include "survey/survey_row.hpp"

namespace talkaround::survey {

/// Rows that count in no range, and why.
struct LeftOut {
  int rows;
  /// It follows "as".
  std::string cause;

  std::string text() const;
};

/// What one node heard of one peer, in one file.
struct Direction {
  std::filesystem::path file;
  /// In order of time, on that file's clock. Never empty.
  std::vector<SurveyRow> rows;
  /// How far the peer's clock was ahead. Set if the peer's own rows were matched to these.
  std::optional<double> peer_ahead_s;
  /// Missed rows that were left out, since the peer was not running.
  int unsent = 0;
  /// Missed rows that were added, since the peer sent before it was first heard.
  int unlogged = 0;

  // What screening found.
  std::vector<LeftOut> left_out;
  /// How many of those are still there, but without a position.
  int unplaced = 0;
  /// What a missed beacon's margin lay below.
  double floor_db = missed_below_db;
  /// Packets were lost that have no row, so every figure would be too good.
  bool lacks_losses = false;
  /// Its track falls into two parts, of which one is wrong.
  bool is_split = false;
  /// Why these rows cannot give a range, and the remedy. Empty if they can.
  std::string no_range;

  int from() const { return rows.front().peer; }
  int to() const { return rows.front().node; }
};

/// One end's position in a row.
using End = std::optional<GeoPoint> SurveyRow::*;

/// A GPS position wanders this far while its receiver stands still.
inline constexpr double same_site_m = 30;

/// Where this end was nearly all the time. Nothing if it moved, or has no position.
std::optional<GeoPoint> resting_place(std::span<const SurveyRow> rows, End end);

}  // namespace talkaround::survey
