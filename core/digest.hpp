#pragma once

#include <string>
#include <string_view>

namespace talkaround {

/// 32 hex digits, by which bytes are known again.
std::string digest_of(std::string_view bytes);

}  // namespace talkaround
