#pragma once

#include <string>

namespace talkaround {

/// With quotes if any spreadsheet would need them.
std::string csv_cell(const std::string& text);

}  // namespace talkaround
