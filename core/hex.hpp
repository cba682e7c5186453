#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/units.hpp"

namespace talkaround {

/// Lower-case, two digits a byte.
std::string to_hex(std::span<const std::uint8_t> bytes);

/// Nothing unless the text is an even number of hexadecimal digits.
std::optional<Bytes> from_hex(std::string_view text);

}  // namespace talkaround
