#pragma once

#include <map>

#include "survey/statistics.hpp"
#include "survey/survey_row.hpp"

namespace talkaround::survey {

/// How one node heard one peer. Missed beacons count in every figure.
struct LinkSummary {
  int node = 0;
  int peer = 0;
  int beacons = 0;
  int missed = 0;
  /// By percent. Missing where it lies among the missed beacons.
  std::map<int, std::optional<double>> percentiles_db;
  /// How far the median must be above sensitivity for this percentage of beacons to arrive.
  std::map<int, std::optional<double>> fade_margins_db;
  std::optional<PathLossFit> path_loss;
  int reverse_reports = 0;
  int reverse_missed = 0;
  std::optional<double> reverse_median_db;
  /// Beacons that overloaded the receiver. Their margins read too low.
  int clipped = 0;
};

std::vector<LinkSummary> summarise(std::span<const SurveyRow> rows);

std::string summaries_json(std::span<const LinkSummary> links);

/// A point for each second of each link that has a position, coloured by its margin.
std::string survey_geojson(std::span<const SurveyRow> rows);

}  // namespace talkaround::survey
