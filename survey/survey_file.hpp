#pragma once

#include <filesystem>
#include <vector>

#include "core/notices.hpp"
#include "survey/survey_row.hpp"

namespace talkaround::survey {

struct SurveyFile {
  std::filesystem::path path;
  Conditions conditions;
  /// In order of time.
  std::vector<SurveyRow> rows;
};

/// Reads a survey's CSV file, also after a spreadsheet has saved it. A row that a power cut tore is
/// left out with a warning. Anything else that is wrong is an InputError with its line.
SurveyFile read_survey_file(const std::filesystem::path& file, const NoticeHandler& on_warning);

/// Throws an InputError if it has none.
void require_rows(const SurveyFile& file);

/// Only the rows, of which there is at least one.
std::vector<SurveyRow> read_survey(const std::filesystem::path& file,
                                   const NoticeHandler& on_warning);

/// Whether a time is a date. An emulated run counts from zero, as does a drive test with no dates.
inline bool is_date(double time_s) { return time_s > 1e8; }

/// Whether path loss differs by more than a fraction of a decibel between the two.
bool are_other_bands(double a_hz, double b_hz);

}  // namespace talkaround::survey
