#pragma once

#include <filesystem>

#include "core/line_file.hpp"
#include "flowgraphs/surveyor/surveyor.hpp"
#include "settings/radio_file.hpp"
#include "survey/survey_row.hpp"

namespace talkaround::survey {

SurveyRow row_of(const flowgraphs::Observation& observation, NodeId self, double time_s,
                 std::optional<GeoPoint> position, settings::LevelScale levels);

/// False for a survey that was begun without the column "clipped". It is continued as it is.
bool marks_clipping(const std::filesystem::path& file);

/// A whole file.
std::string survey_csv(const Conditions& conditions, std::span<const SurveyRow> rows);

/// Appends rows to a survey's CSV file as they come. An existing survey is continued.
class SurveyLog {
 public:
  SurveyLog(std::filesystem::path file, Conditions conditions);

  void append(const SurveyRow& row);

  /// Waits until the rows so far would survive a power cut.
  void sync() const;

 private:
  void follow_existing();

  LineFile file_;
  Conditions conditions_;
  /// A file that an earlier version began has fewer of the groups of columns that came later.
  std::size_t later_groups_;
};

}  // namespace talkaround::survey
