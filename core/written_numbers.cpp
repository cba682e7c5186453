#include "core/written_numbers.hpp"

#include <algorithm>
#include <boost/algorithm/string/erase.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <charconv>
#include <cmath>
#include <sstream>

#include "core/names.hpp"

namespace talkaround {
namespace {

std::optional<double> plain_number(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc() && end == text.end() && std::isfinite(value) ? std::optional(value)
                                                                           : std::nullopt;
}

/// Takes the mark out if three digits follow it everywhere.
void join_thousands(std::string& digits, std::string_view mark) {
  for (auto at = digits.find(mark); at != std::string::npos; at = digits.find(mark, at + 1)) {
    const std::size_t first = at + mark.size();
    if (at == 0 ||
        std::min(digits.find_first_not_of("0123456789", first), digits.size()) != first + 3) {
      return;
    }
  }
  boost::erase_all(digits, mark);
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (const std::optional<double> plain = plain_number(text); plain || text.empty()) {
    return plain;
  }
  std::string digits(text.substr(text.starts_with('+') ? 1 : 0));
  boost::replace_first(digits, "−", "-");
  for (const std::string_view mark : {" ", "\u00a0", "\u202f", "'", "’"}) {
    join_thousands(digits, mark);
  }
  // A point or a comma is the decimal mark only if it comes last, and once.
  for (const std::string_view mark : {",", "."}) {
    if (digits.find(mark) < digits.find_last_of(",.")) {
      join_thousands(digits, mark);
    }
  }
  std::ranges::replace(digits, ',', '.');
  return plain_number(digits);
}

std::optional<double> parse_level(std::string_view text) {
  const std::string lower = lower_case(text);
  const std::size_t unit = lower.find("db");
  if (unit != std::string::npos && lower.find_first_of("0123456789", unit) != std::string::npos) {
    return std::nullopt;
  }
  return parse_number(boost::trim_copy(lower.substr(0, unit)));
}

std::optional<double> parse_degrees(std::string_view text) {
  if (const std::optional<double> number = parse_number(text); number || text.empty()) {
    return number;
  }
  std::string parts = lower_case(text);
  boost::replace_first(parts, "−", "-");
  const bool has_minus = parts.starts_with('-');
  char& first = parts.front();
  char& side =
      has_minus || std::string_view("nsew").find(first) != std::string::npos ? first : parts.back();
  const double sign = side == '-' || side == 's' || side == 'w' ? -1 : 1;
  side = std::string_view("-nsew").find(side) != std::string::npos ? ' ' : side;
  for (const std::string_view mark : {"°", "º", "'", "′", "’", "\"", "″", "”", ":"}) {
    boost::replace_all(parts, mark, " ");
  }
  std::istringstream words(parts);
  double degrees = 0;
  int count = 0;
  for (std::string word; words >> word; ++count) {
    const std::optional<double> part = parse_number(word);
    if (!part || *part < 0 || count == 3 || (count > 0 && *part > 60)) {
      return std::nullopt;
    }
    degrees += *part / std::pow(60, count);
  }
  return count > 0 ? std::optional(sign * degrees) : std::nullopt;
}

}  // namespace talkaround
