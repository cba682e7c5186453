#include "core/frequency.hpp"

#include <boost/algorithm/string/trim.hpp>
#include <charconv>
#include <cmath>

#include "core/names.hpp"

namespace talkaround {

std::optional<double> parse_frequency_hz(std::string_view text) {
  const std::string trimmed = boost::trim_copy(lower_case(text));
  double value = 0;
  const auto [end, error] = std::from_chars(trimmed.data(), trimmed.data() + trimmed.size(), value);
  if (error != std::errc() || !std::isfinite(value)) {
    return std::nullopt;
  }
  const std::string unit = boost::trim_copy(std::string(end));
  constexpr std::array<Named<double>, 4> prefixes{{{"", 1}, {"k", 1e3}, {"m", 1e6}, {"g", 1e9}}};
  for (const auto& [prefix, factor] : prefixes) {
    if (unit == prefix || unit == std::string(prefix) + "hz") {
      return value * factor;
    }
  }
  return std::nullopt;
}

}  // namespace talkaround
