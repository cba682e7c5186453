#pragma once

#include <filesystem>
#include <vector>

#include "core/notices.hpp"
#include "survey/survey_row.hpp"

namespace talkaround::survey {

/// Reads a survey's CSV file, also after a spreadsheet has saved it. A row that a power cut tore is
/// left out with a warning. Anything else that is wrong is an InputError with its line.
std::vector<SurveyRow> read_survey(const std::filesystem::path& file,
                                   const NoticeHandler& on_warning);

}  // namespace talkaround::survey
