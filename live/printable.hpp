#pragma once

#include <string>
#include <string_view>

namespace talkaround::live {

/// Text from the air, made safe for a terminal. Whatever could move the cursor, start a line or
/// turn the writing's direction is written as JSON escapes it, so a line of JSON keeps its meaning.
std::string printable(std::string_view text);

}  // namespace talkaround::live
