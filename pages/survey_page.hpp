#pragma once

#include "survey/survey_report.hpp"

namespace talkaround::pages {

void write_survey_page(const std::filesystem::path& page, const survey::JoinedSurvey& survey,
                       std::span<const survey::LinkSummary> links);

/// Whether the page was made of these files, as they are or before they were continued. Only then
/// is nothing lost by making it again.
bool is_page_of(const std::filesystem::path& page, const survey::JoinedSurvey& survey);

/// The names of its files.
std::string title_of(const survey::JoinedSurvey& survey);

}  // namespace talkaround::pages
