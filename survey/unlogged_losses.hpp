#pragma once

#include <span>

#include "survey/survey_row.hpp"

namespace talkaround::survey {

// Two signs that packets were lost which have no row.

/// The rows lie further apart in time where the signal is weak.
bool thins_out_when_weak(std::span<const SurveyRow> rows);

/// The levels end at an edge that their line runs past, and next to no row is missed.
bool ends_at_an_edge(std::span<const SurveyRow> rows);

/// The least margin that was heard.
std::optional<double> least_heard_db(std::span<const SurveyRow> rows);

}  // namespace talkaround::survey
