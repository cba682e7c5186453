#pragma once

#include <optional>
#include <string_view>

namespace talkaround {

// Each gives nothing unless the whole text is such a value.

/// With a decimal point or comma, and perhaps with its thousands set apart.
std::optional<double> parse_number(std::string_view text);

/// A number, perhaps followed by dB, dBm or the like.
std::optional<double> parse_level(std::string_view text);

/// As -111.84, 111.84 W or 111°50'24"W.
std::optional<double> parse_degrees(std::string_view text);

}  // namespace talkaround
