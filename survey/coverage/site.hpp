#pragma once

#include "survey/joined_survey.hpp"

namespace talkaround::survey {

// The site is the end of a survey that stayed put.

/// The one that was chosen, or else the only one. Throws an InputError that says what to give.
GeoPoint find_site(const JoinedSurvey& survey, std::optional<GeoPoint> chosen);

bool is_sent_from(const Direction& direction, GeoPoint site);
bool is_heard_at(const Direction& direction, GeoPoint site);

}  // namespace talkaround::survey
