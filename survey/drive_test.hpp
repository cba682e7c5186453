#pragma once

#include <filesystem>
#include <map>

#include "survey/row_choice.hpp"
#include "survey/survey_row.hpp"
#include "survey/written_times.hpp"

namespace talkaround::survey {

struct ImportSettings {
  /// Their column's name, by ours. Any that is not given is found by its usual names.
  std::map<std::string, std::string> columns;
  std::optional<GeoPoint> site;
  /// The level at which the margin is zero.
  std::optional<double> sensitivity;
  /// A level at or below this is only the receiver's noise.
  std::optional<double> noise_floor;
  std::optional<DateOrder> date_order;
  RowChoice::Wanted wanted;
  /// How often a packet was sent, for a log that has only those that arrived.
  std::optional<double> interval_s;
  /// No lost packet lacks a row, whatever it may look like.
  bool is_complete = false;
};

/// Another tool's drive test, as what the moving end #2 heard of the site #1.
std::vector<SurveyRow> read_drive_test(const std::filesystem::path& file,
                                       const ImportSettings& settings,
                                       const NoticeHandler& on_notice,
                                       const NoticeHandler& on_warning);

}  // namespace talkaround::survey
