#pragma once

#include <optional>
#include <string_view>

namespace talkaround {

/// Of an emulated air, and of a radio on it that names none.
inline constexpr double default_frequency_hz = 450e6;

/// Reads "446.1e6", "446.1 MHz" or "12k". Nothing if the text is not a frequency.
std::optional<double> parse_frequency_hz(std::string_view text);

}  // namespace talkaround
