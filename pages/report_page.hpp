#pragma once

#include <filesystem>
#include <span>

#include "experiment/run/result_folder.hpp"
#include "survey/survey_row.hpp"

namespace talkaround::web {

// Each writes one file that needs no other, drawn by the console's code.

void write_run_page(const flowgraphs::Scenario& scenario, const flowgraphs::Report& report,
                    const flowgraphs::ResultFolder& folder);

void write_survey_page(const std::filesystem::path& page, const std::string& title,
                       std::span<const flowgraphs::SurveyRow> rows);

/// Whether the file is a page that `write_survey_page` made, and so can be made again.
bool is_survey_page(const std::filesystem::path& file);

}  // namespace talkaround::web
