#include "core/csv.hpp"

#include <boost/algorithm/string/replace.hpp>

namespace talkaround {

std::string csv_cell(const std::string& text) {
  return text.find_first_of(",;\"\n\r") == std::string::npos
             ? text
             : '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
}

}  // namespace talkaround
