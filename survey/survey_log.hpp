#pragma once

#include <filesystem>

#include "core/descriptor.hpp"
#include "flowgraphs/surveyor/surveyor.hpp"
#include "settings/radio_file.hpp"
#include "survey/survey_row.hpp"

namespace talkaround::survey {

SurveyRow row_of(const flowgraphs::Observation& observation, NodeId self, double time_s,
                 std::optional<GeoPoint> position, settings::LevelScale levels);

/// False for a survey that was begun without the column "clipped". It is continued as it is.
bool marks_clipping(const std::filesystem::path& file);

/// Appends rows to a survey's CSV file as they come. An existing survey is continued.
class SurveyLog {
 public:
  /// `engine` names one that stood in for the receiver, in a last column that only such files have.
  SurveyLog(std::filesystem::path file, std::string_view profile, double frequency_hz,
            std::string_view engine = "");

  void append(const SurveyRow& row);

  /// Waits until the rows so far would survive a power cut.
  void sync() const;

 private:
  void write(std::string_view text) const;
  void continue_from(off_t size);

  std::filesystem::path path_;
  std::string fixed_cells_;
  std::string engine_cell_;
  Descriptor file_;
  bool marks_clipping_ = true;
  bool notes_interference_ = true;
};

}  // namespace talkaround::survey
