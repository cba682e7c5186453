#include "experiment/sweep/axis.hpp"

#include <fmt/format.h>
#include <boost/algorithm/string/erase.hpp>
#include <boost/algorithm/string/split.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <charconv>

#include "core/error.hpp"
#include "core/frequency.hpp"
#include "core/names.hpp"
#include "core/units.hpp"

namespace talkaround::experiment::sweep {
namespace {

// Whole numbers up to here are exact in a double, and so are their differences.
constexpr double most_range_units = 1e15;
constexpr int most_range_decimals = 15;

std::vector<std::string> split_at_commas(std::string_view text) {
  std::vector<std::string> values(1);
  int depth = 0;
  char quote = 0;
  for (const char letter : text) {
    if (letter == '"' || letter == '\'') {
      quote = quote == 0 ? letter : (quote == letter ? '\0' : quote);
    } else if (quote == 0) {
      depth += static_cast<int>(letter == '[' || letter == '{') -
               static_cast<int>(letter == ']' || letter == '}');
    }
    if (letter == ',' && depth == 0 && quote == 0) {
      values.emplace_back();
    } else {
      values.back() += letter;
    }
  }
  return values;
}

std::optional<double> number_in(const std::string& key, const std::string& value) {
  std::string text = boost::erase_all_copy(boost::trim_copy(value), "_");
  text.erase(0, text.starts_with('+') ? 1 : 0);
  double number = 0;
  const char* const end = text.data() + text.size();
  if (const auto read = std::from_chars(text.data(), end, number);
      read.ec == std::errc() && read.ptr == end && std::isfinite(number)) {
    return number;
  }
  // The product of a number and its unit can be a hair off.
  const auto hz = lower_case(key).ends_with("_hz") ? parse_frequency_hz(text) : std::nullopt;
  return hz ? std::optional(rounded(*hz, 3)) : std::nullopt;
}

/// Counts in units of the last decimal place, so that 0.1 and 0.2 make 0.3.
std::vector<std::string> values_of_range(const Axis& typed, const std::string& name) {
  const std::vector<double> numbers = typed.numbers().value();
  int decimals = 0;
  const auto is_exact = [&](double number) { return rounded(number, decimals) == number; };
  while (decimals < most_range_decimals && !std::ranges::all_of(numbers, is_exact)) {
    ++decimals;
  }
  const double scale = std::pow(10.0, decimals);
  const auto units_of = [&](double number) {
    if (!is_exact(number) || std::abs(number) * scale > most_range_units) {
      throw InputError("--vary {}: a range has at most {} digits", name, most_range_decimals);
    }
    return std::llround(number * scale);
  };
  const std::int64_t from = units_of(numbers[0]);
  const std::int64_t span = units_of(numbers[1]) - from;
  const std::int64_t step = span < 0 ? -std::abs(units_of(numbers[2])) : units_of(numbers[2]);
  if (step == 0 || (span != 0 && span / step < 1)) {
    throw InputError(
        "--vary {}: a range is FROM:TO:STEP, and steps of {} do not lead from {} to {}", name,
        numbers[2], numbers[0], numbers[1]);
  }
  const std::int64_t count = span / step + 1;
  if (static_cast<double>(count) > most_jobs) {
    throw InputError("--vary {}: that is {} values, and a sweep has at most {} jobs", name, count,
                     most_jobs);
  }
  std::vector<std::string> values;
  for (std::int64_t index = 0; index < count; ++index) {
    values.push_back(fmt::to_string(static_cast<double>(from + index * step) / scale));
  }
  return values;
}

}  // namespace

Axis Axis::parse(const std::string& text) {
  const std::size_t equals = text.find('=');
  Axis axis{boost::trim_copy(text.substr(0, equals))};
  for (std::string& value :
       split_at_commas(equals == std::string::npos ? "" : text.substr(equals + 1))) {
    boost::trim(value);
    if (value.empty() || axis.key.empty()) {
      throw InputError("--vary {}: expected KEY=A,B,C, as in relay.policy=off,flood", text);
    }
    Axis range{axis.key};
    boost::split(range.values, value, [](char letter) { return letter == ':'; });
    if (range.values.size() == 3 && range.numbers()) {
      std::ranges::move(values_of_range(range, axis.key + '=' + value),
                        std::back_inserter(axis.values));
    } else {
      axis.values.push_back(value);
    }
  }
  return axis;
}

std::optional<std::vector<double>> Axis::numbers() const {
  std::vector<double> all;
  for (const std::string& value : values) {
    const std::optional<double> number = number_in(key, value);
    if (!number) {
      return std::nullopt;
    }
    all.push_back(*number);
  }
  return all;
}

}  // namespace talkaround::experiment::sweep
