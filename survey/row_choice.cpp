#include "survey/row_choice.hpp"

#include <fmt/format.h>

#include "core/error.hpp"
#include "core/written_numbers.hpp"
#include "settings/table_reader.hpp"
#include "survey/drive_columns.hpp"

namespace talkaround::survey {
namespace {

constexpr std::size_t most_values_kept = 1000;
constexpr std::size_t most_values_shown = 6;

/// The most frequent first.
std::vector<std::pair<std::string, int>> ranked(const std::map<std::string, int>& values) {
  std::vector<std::pair<std::string, int>> all(values.begin(), values.end());
  std::ranges::stable_sort(all, std::greater(), &std::pair<std::string, int>::second);
  return all;
}

std::string values_text(const std::map<std::string, int>& values) {
  std::vector<std::string> parts;
  for (const auto& [value, rows] : ranked(values)) {
    if (parts.size() == most_values_shown) {
      parts.push_back(fmt::format("and {} more", values.size() - most_values_shown));
      break;
    }
    parts.push_back(fmt::format("{:.40} ({} rows)", value, rows));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace

RowChoice::RowChoice(Wanted wanted, const CsvTable& table) : wanted_(std::move(wanted)) {
  for (const auto& [name, value] : wanted_) {
    if (!table.has(name)) {
      throw InputError("--where {}={}: no column has that name{}", name, value,
                       settings::suggestion(name, table.names()));
    }
  }
}

bool RowChoice::takes(const CsvTable& table, const std::string& packet) {
  const bool is_taken = std::ranges::all_of(wanted_, [&](const auto& each) {
    const auto [first, end] = wanted_.equal_range(each.first);
    const std::string cell = lower_case(table.text(each.first));
    return std::any_of(first, end, [&](const auto& one) {
      return one.second == "*" || lower_case(one.second) == cell;
    });
  });
  const bool is_same_packet = is_taken && std::exchange(latest_packet_, packet) == packet;
  for (const std::string& name : table.names()) {
    if (const std::string cell = table.text(name);
        (is_taken || wanted_.contains(name)) && !is_blank(cell)) {
      Column& column = columns_[name];
      column.splits += is_same_packet && cell != column.latest && !parse_level(cell) ? 1 : 0;
      column.latest = cell;
      if (column.values.size() < most_values_kept || column.values.contains(cell)) {
        ++column.values[cell];
      }
    }
  }
  taken_ += is_taken ? 1 : 0;
  return is_taken;
}

void RowChoice::require_one_link() const {
  std::vector<std::string> offers;
  for (const auto& [name, column] : columns_) {
    const std::ptrdiff_t count = std::ssize(column.values);
    if (taken_ == 0) {
      offers.push_back(fmt::format("{} has {}", name, values_text(column.values)));
    } else if (!wanted_.contains(name) && count > 1 && 2 * count <= taken_ &&
               column.values.size() < most_values_kept &&
               (names_a_station(name) || (10 * column.splits >= taken_ && 5 * count <= taken_))) {
      throw InputError(
          "its rows are of several links, since {0} has {1}. Take one with --where \"{0}={2}\"; or "
          "if they are one link, "
          "add --where \"{0}=*\"",
          name, values_text(column.values), ranked(column.values).front().first);
    }
  }
  if (!offers.empty()) {
    throw InputError("no row fits --where: {}", fmt::join(offers, "; "));
  }
}

}  // namespace talkaround::survey
