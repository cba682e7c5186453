#pragma once

#include <string_view>

namespace talkaround {

std::string_view version();

}  // namespace talkaround
