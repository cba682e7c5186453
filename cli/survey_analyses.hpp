#pragma once

#include <functional>
#include <map>

#include "cli/commands.hpp"
#include "core/geo.hpp"

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
}

namespace talkaround::cli {

// The survey commands that work on files, and need no radio.

/// The one that the user names becomes `selected`.
void add_survey_analyses(CLI::App& survey, std::function<int()>& selected);

struct SurveyReportArguments {
  std::vector<std::filesystem::path> files;
  std::filesystem::path geojson;
  std::filesystem::path page;
  bool prints_json = false;
  bool overwrites = false;
};
int survey_report(const SurveyReportArguments& arguments);

struct SurveyImportArguments {
  std::filesystem::path file;
  std::filesystem::path out;
  /// Each is NAME=THEIRS.
  std::vector<std::string> columns;
  /// Each is COLUMN=VALUE.
  std::vector<std::string> wanted;
  std::optional<double> interval_s;
  bool is_complete = false;
  std::vector<double> site_deg;
  std::optional<std::string> sensitivity;
  std::optional<std::string> noise_floor;
  std::optional<std::string> frequency;
  std::string date_order;
  bool overwrites = false;
};
int survey_import(const SurveyImportArguments& arguments);

struct SurveyCoverageArguments {
  std::vector<std::filesystem::path> files;
  std::filesystem::path out;
  std::filesystem::path points;
  std::vector<double> site_deg;
  std::string direction;
  double needed_db = 0;
  std::filesystem::path terrain;
  double site_height_m = 1.5;
  double height_m = 1.5;
  std::optional<std::string> frequency;
  std::optional<double> block_m;
  std::optional<double> cell_m;
  bool prints_json = false;
  bool overwrites = false;
};
int survey_coverage(const SurveyCoverageArguments& arguments);

struct SurveyRelaysArguments {
  std::filesystem::path coverage;
  std::filesystem::path out;
  std::optional<std::string> area;
  std::optional<std::string> route;
  std::optional<std::string> candidates;
  int count = 1;
  double needed_db = 0;
  std::optional<double> relay_height_m;
  double relay_gain_db = 0;
  bool prints_json = false;
  bool overwrites = false;
};
int survey_relays(const SurveyRelaysArguments& arguments);

// Each gives nothing for an option that was left out, and throws an InputError for a bad value.
std::optional<GeoPoint> point_of(std::string_view option, const std::vector<double>& degrees);
std::optional<double> frequency_hz_of(const std::optional<std::string>& text);

/// As "50%: 820 m   90%: 510 m", with a word on those beyond the furthest reading and on those that
/// there are not.
std::string ranges_text(const std::map<int, std::optional<double>>& ranges_m, double furthest_m);

}  // namespace talkaround::cli
