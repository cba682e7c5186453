#pragma once

#include <filesystem>
#include <span>

#include "experiment/report/report.hpp"
#include "experiment/run/result_folder.hpp"
#include "survey/survey_row.hpp"

namespace talkaround::pages {

// Each writes one file that needs no other, drawn by the console's code.

void write_run_page(const experiment::Scenario& scenario, const experiment::Report& report,
                    const experiment::ResultFolder& folder);

void write_survey_page(const std::filesystem::path& page, const std::string& title,
                       std::span<const survey::SurveyRow> rows);

/// Whether the file is a page that `write_survey_page` made, and so can be made again.
bool is_survey_page(const std::filesystem::path& file);

}  // namespace talkaround::pages
