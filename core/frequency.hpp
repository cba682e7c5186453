#pragma once

#include <optional>
#include <string_view>

namespace talkaround {

/// Reads "446.1e6", "446.1 MHz" or "12k". Nothing if the text is not a frequency.
std::optional<double> parse_frequency_hz(std::string_view text);

}  // namespace talkaround
