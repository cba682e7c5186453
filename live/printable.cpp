#include "live/printable.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>

namespace talkaround::live {
namespace {

namespace utf = boost::locale::utf;

// C0; DEL and C1; line separators and the overrides of direction; the isolates of direction.
constexpr std::array<std::pair<utf::code_point, utf::code_point>, 4> steering_codes{
    {{0x00, 0x1f}, {0x7f, 0x9f}, {0x2028, 0x202e}, {0x2066, 0x2069}}};

}  // namespace

std::string printable(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const auto* end = text.begin();
    const utf::code_point code = utf::utf_traits<char>::decode(end, text.end());
    const bool is_valid = code != utf::illegal && code != utf::incomplete;
    const std::string_view letter = text.substr(0, is_valid ? end - text.begin() : 1);
    const auto steers = [code](auto range) { return code >= range.first && code <= range.second; };
    if (!is_valid) {
      safe += "\ufffd";
    } else if (std::ranges::any_of(steering_codes, steers)) {
      safe += code == '\n' ? "\\n" : fmt::format("\\u{:04x}", code);
    } else {
      safe += letter;
    }
    text.remove_prefix(letter.size());
  }
  return safe;
}

}  // namespace talkaround::live
