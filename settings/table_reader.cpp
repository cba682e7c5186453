#include "settings/table_reader.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/frequency.hpp"

namespace talkaround::settings {

std::string suggestion(std::string_view typed, std::span<const std::string> known) {
  const std::string nearest = nearest_name(typed, known);
  return nearest.empty() ? "" : fmt::format("; did you mean \"{}\"?", nearest);
}

TableReader::TableReader(const Setting& table, std::string prefix, nlohmann::json& record,
                         Notes& notes)
    : table_(table), prefix_(std::move(prefix)), record_(record), notes_(notes) {
  record_ = nlohmann::json::object();
}

std::vector<std::filesystem::path> TableReader::read_file(const Setting& root, int newest_format,
                                                          nlohmann::json& record,
                                                          const Visitor& visit) {
  Notes notes;
  TableReader(root, "", record, notes).visit_fully([&](TableReader& file) {
    if (file.integer("format", {1, 1e6}, 1) > newest_format) {
      file.fail("format", fmt::format("this version reads up to format {}", newest_format));
    }
    visit(file);
  });
  return notes.named_files;
}

void TableReader::visit_fully(const Visitor& visit) {
  visit(*this);
  refuse_unknown_keys();
}

void TableReader::refuse_unknown_keys() const {
  for (const Setting& child : table_.children) {
    if (std::ranges::count(known_keys_, child.key) == 0) {
      fail_unknown(child, nearest_name(child.key, known_keys_));
    }
  }
}

void TableReader::refuse_without(std::initializer_list<std::string_view> keys,
                                 std::string_view missing) const {
  for (const std::string_view key : keys) {
    if (find(key) != nullptr) {
      fail(key, fmt::format("needs {}", missing));
    }
  }
}

void TableReader::pass_over(std::string_view key, std::string_view why) {
  if (find(key) != nullptr) {
    has(key);
    notes_.warnings.push_back(
        fmt::format("{}: {}{} does nothing, so delete it: {}", where(key), prefix_, key, why));
  }
}

void TableReader::fail_unknown(const Setting& setting, const std::string& meant) const {
  throw InputError("{}: unknown key {}{}; {}", setting.where, prefix_, setting.key,
                   meant.empty() ? fmt::format("the keys here are {}", fmt::join(known_keys_, ", "))
                                 : fmt::format("did you mean {}?", meant));
}

void TableReader::table(std::string_view key, const Visitor& visit) {
  const Setting empty{.where = table_.where};
  const Setting& child = has(key) ? require(key) : empty;
  if (!child.is_table()) {
    fail(key, fmt::format("must be one table, written [{}{}]", prefix_, key));
  }
  TableReader(child, fmt::format("{}{}.", prefix_, key), record_[key], notes_).visit_fully(visit);
}

void TableReader::each_table(std::string_view key, const Visitor& visit) {
  if (!has(key)) {
    return;
  }
  const Setting& list = require(key);
  if (!list.is_list() || !std::ranges::all_of(list.children, &Setting::is_table)) {
    fail(key, fmt::format("must be a list of tables, each written [[{}{}]]", prefix_, key));
  }
  for (const Setting& entry : list.children) {
    TableReader(entry, fmt::format("{}{}.", prefix_, key), record_[key].emplace_back(), notes_)
        .visit_fully(visit);
  }
}

void TableReader::note_text(std::string_view key, const std::string& text) { record_[key] = text; }

const Setting* TableReader::find(std::string_view key) const {
  const auto found = std::ranges::find(table_.children, key, &Setting::key);
  return found == table_.children.end() ? nullptr : &*found;
}

bool TableReader::has(std::string_view key) {
  if (std::ranges::count(known_keys_, key) == 0) {
    known_keys_.emplace_back(key);
  }
  return find(key) != nullptr;
}

const Setting& TableReader::require(std::string_view key) {
  has(key);
  if (const Setting* setting = find(key)) {
    return *setting;
  }
  const std::array wanted{std::string(key)};
  for (const Setting& child : table_.children) {
    if (std::ranges::count(known_keys_, child.key) == 0 &&
        !nearest_name(child.key, wanted).empty()) {
      fail_unknown(child, wanted[0]);
    }
  }
  throw InputError("{}: {}{} is missing", table_.where, prefix_, key);
}

const std::string& TableReader::where(std::string_view key) const {
  const Setting* setting = find(key);
  return setting != nullptr ? setting->where : table_.where;
}

void TableReader::fail(std::string_view key, std::string_view rule) const {
  const Setting* setting = find(key);
  const bool is_shown = setting != nullptr && key != "secret" && key != "password";
  throw InputError("{}: {}{}{}: {}", where(key), prefix_, key,
                   is_shown ? " = " + setting->shown() : "", rule);
}

double TableReader::checked_number(std::string_view key, const Setting& setting,
                                   Range range) const {
  std::optional<double> value;
  if (const auto* whole = std::get_if<std::int64_t>(&setting.value)) {
    value = static_cast<double>(*whole);
  } else if (const auto* real = std::get_if<double>(&setting.value)) {
    value = *real;
  } else if (const auto* words = std::get_if<std::string>(&setting.value)) {
    value = key.ends_with("_hz") ? parse_frequency_hz(*words) : std::nullopt;
    if (!value) {
      fail(key, "must be a number, without quotes");
    }
  }
  if (!value || !(*value >= range.low && *value <= range.high)) {
    fail(key, fmt::format("must be a number from {} to {}", range.low, range.high));
  }
  return *value;
}

double TableReader::number(std::string_view key, Range range, std::optional<double> fallback) {
  const double value = !has(key) && fallback ? *fallback : checked_number(key, require(key), range);
  record_[key] =
      std::isfinite(value) ? nlohmann::json(value) : nlohmann::json(fmt::to_string(value));
  return value;
}

std::int64_t TableReader::integer(std::string_view key, Range range,
                                  std::optional<std::int64_t> fallback) {
  const double value = !has(key) && fallback ? static_cast<double>(*fallback)
                                             : checked_number(key, require(key), range);
  if (value != std::floor(value)) {
    fail(key, "must be a whole number");
  }
  record_[key] = std::llround(value);
  return std::llround(value);
}

bool TableReader::flag(std::string_view key, bool fallback) {
  const bool* value = has(key) ? std::get_if<bool>(&find(key)->value) : &fallback;
  if (value == nullptr) {
    fail(key, "must be true or false, without quotes");
  }
  record_[key] = *value;
  return *value;
}

std::string TableReader::secret(std::string_view key) {
  // Such as a serial or a name that happens to be all digits.
  if (const auto* digits = std::get_if<std::int64_t>(&require(key).value)) {
    return std::to_string(*digits);
  }
  const auto* value = std::get_if<std::string>(&require(key).value);
  if (value == nullptr) {
    fail(key, "must be text in quotes");
  }
  return *value;
}

std::string TableReader::text(std::string_view key, const std::optional<std::string>& fallback) {
  std::string value = !has(key) && fallback ? *fallback : secret(key);
  // Only the command line can bring bytes that are not UTF-8, and JSON cannot hold them.
  record_[key] = nlohmann::json::parse(
      nlohmann::json(value).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
  return value;
}

std::filesystem::path TableReader::path(std::string_view key) {
  const std::string written = text(key);
  return notes_.named_files.emplace_back(find(key)->folder / written);
}

std::vector<double> TableReader::checked_numbers(std::string_view key, const Setting& list,
                                                 std::size_t count, Range range) const {
  if (!list.is_list() || list.children.size() != count) {
    fail(key, fmt::format("{} is not a list of {} numbers", list.shown(), count));
  }
  std::vector<double> values;
  for (const Setting& entry : list.children) {
    values.push_back(checked_number(key, entry, range));
  }
  return values;
}

std::vector<double> TableReader::numbers(std::string_view key, std::size_t count, Range range) {
  std::vector<double> values = checked_numbers(key, require(key), count, range);
  record_[key] = values;
  return values;
}

std::vector<std::int64_t> TableReader::integers(std::string_view key, Range range) {
  const Setting& list = require(key);
  if (!list.is_list()) {
    fail(key, fmt::format("{} is not a list, such as [1, 2]", list.shown()));
  }
  std::vector<std::int64_t> values;
  for (const double value : numbers(key, list.children.size(), range)) {
    if (!key.ends_with("_hz") && value != std::floor(value)) {
      fail(key, fmt::format("{} is not a whole number", value));
    }
    values.push_back(std::llround(value));
  }
  return values;
}

std::vector<std::vector<double>> TableReader::rows(std::string_view key, std::size_t count,
                                                   Range range) {
  const Setting& list = require(key);
  if (!list.is_list()) {
    fail(key, "must be a list of lists, such as [[0, 100], [50, 200]]");
  }
  std::vector<std::vector<double>> values;
  for (const Setting& row : list.children) {
    values.push_back(checked_numbers(key, row, count, range));
  }
  record_[key] = values;
  return values;
}

std::vector<std::string> TableReader::texts(std::string_view key) {
  const Setting& list = require(key);
  std::vector<std::string> values;
  for (const Setting& entry : list.children) {
    if (const auto* value = std::get_if<std::string>(&entry.value)) {
      values.push_back(*value);
    }
  }
  if (!list.is_list() || values.size() != list.children.size()) {
    fail(key, R"(must be a list of names in quotes, such as ["a", "b"])");
  }
  record_[key] = values;
  return values;
}

std::size_t TableReader::one_of(std::string_view key, const std::vector<std::string>& words,
                                std::optional<std::size_t> fallback) {
  const std::string rule = fmt::format("must be \"{}\"", fmt::join(words, "\" or \""));
  const std::string* typed =
      !has(key) && fallback ? &words[*fallback] : std::get_if<std::string>(&require(key).value);
  if (typed == nullptr) {
    fail(key, rule);
  }
  const auto found = std::ranges::find(words, lower_case(*typed), lower_case);
  if (found == words.end()) {
    fail(key, rule + (words.size() > 1 ? suggestion(*typed, words) : ""));
  }
  record_[key] = *found;
  return found - words.begin();
}

}  // namespace talkaround::settings
