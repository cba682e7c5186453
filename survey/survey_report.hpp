#pragma once

#include <map>

#include "survey/joined_survey.hpp"
#include "survey/statistics.hpp"

namespace talkaround::survey {

/// How one node heard one peer. Missed beacons count in every figure.
struct LinkSummary {
  int node = 0;
  int peer = 0;
  int beacons = 0;
  int missed = 0;
  /// By percent. Missing where it lies among the missed beacons.
  std::map<int, std::optional<double>> percentiles_db;
  /// By percent: whether it rests on margins that are lower bounds, and so is one too.
  std::map<int, bool> percentile_is_bound;
  /// How far the median must be above sensitivity for this percentage of beacons to arrive.
  std::map<int, std::optional<double>> fade_margins_db;
  std::optional<PathLossFit> path_loss;
  /// Where this percentage of beacons still has a margin, by that line. Missing where none does.
  std::map<int, std::optional<double>> ranges_m;
  /// Of the rows that have a distance.
  double furthest_m = 0;
  /// The other direction is reported only in beacons that arrive, which are those of good moments.
  int reverse_reports = 0;
  int reverse_missed = 0;
  std::optional<double> reverse_median_db;
  bool reverse_median_is_bound = false;
  /// Beacons that overloaded the receiver.
  int clipped = 0;
  std::vector<LeftOut> left_out;
  /// Packets were lost that have no row. Then only the count of the others is known.
  bool lacks_losses = false;
  /// Why there is no line and no range, and the remedy. Empty if there is.
  std::string no_range;

  double missed_percent() const { return 100.0 * missed / beacons; }
  int reverse_unknown() const { return beacons - reverse_reports; }
  /// If all of the unknown ones arrived, and if none did.
  std::pair<double, double> reverse_missed_percents() const {
    return {100.0 * reverse_missed / beacons,
            100.0 * (reverse_missed + reverse_unknown()) / beacons};
  }
};

std::vector<LinkSummary> summarise(const JoinedSurvey& survey);

/// Null unless that end's file was given too.
const LinkSummary* other_direction(const LinkSummary& link, std::span<const LinkSummary> links);

/// Which end stayed put, and what joining the two ends' files showed: a sentence for each thing.
std::vector<std::string> notes_on_ends(const JoinedSurvey& survey);

std::string summaries_json(const JoinedSurvey& survey, std::span<const LinkSummary> links);

/// A point for each second of each link that has a position, coloured by its margin.
std::string survey_geojson(std::span<const SurveyRow> rows);

}  // namespace talkaround::survey
