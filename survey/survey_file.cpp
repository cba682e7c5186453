#include "survey/survey_file.hpp"

#include <boost/algorithm/string/trim.hpp>
#include <boost/tokenizer.hpp>
#include <charconv>
#include <map>
#include <sstream>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/names.hpp"

namespace talkaround::survey {
namespace {

// Over a day with ten peers.
constexpr std::size_t largest_survey_mb = 1024;

std::vector<std::string> split(const std::string& line, char separator) {
  const boost::escaped_list_separator<char> rules("", std::string(1, separator), "\"");
  std::vector<std::string> cells;
  for (const std::string& cell : boost::tokenizer(line, rules)) {
    cells.push_back(boost::trim_copy(cell));
  }
  return cells;
}

/// Finds the cells of a line by the names in the header.
class Columns {
 public:
  /// Nothing if this line is not the header.
  static std::optional<Columns> from_header(const std::string& line) {
    for (const char separator : {',', ';', '\t', '|'}) {
      Columns columns(separator);
      for (const std::string& name : split(lower_case(line), separator)) {
        columns.names_.push_back(name);
      }
      if (columns.has("margin_db") && columns.has("peer")) {
        return columns;
      }
    }
    return std::nullopt;
  }

  bool has(std::string_view name) const { return std::ranges::count(names_, name) > 0; }

  void load(const std::string& line) { cells_ = split(line, separator_); }

  bool is_blank() const { return std::ranges::all_of(cells_, &std::string::empty); }
  bool is_header() const { return lower_case(text("peer")) == "peer"; }

  std::string text(std::string_view name) const {
    const auto index = static_cast<std::size_t>(std::ranges::find(names_, name) - names_.begin());
    return index < std::min(names_.size(), cells_.size()) ? cells_[index] : "";
  }

  std::optional<double> number(std::string_view name, double low = -1e12,
                               double high = 1e12) const {
    std::string digits = text(name);
    if (digits.empty()) {
      return std::nullopt;
    }
    std::ranges::replace(digits, ',', '.');
    double value = 0;
    const char* end = digits.data() + digits.size();
    if (std::from_chars(digits.data(), end, value).ptr != end || !(value >= low && value <= high)) {
      throw InputError("{} = \"{}\": must be a number from {} to {}", name, text(name), low, high);
    }
    return value;
  }

  double required(std::string_view name, double low, double high) const {
    if (const std::optional<double> value = number(name, low, high)) {
      return *value;
    }
    throw InputError("{} is missing", name);
  }

 private:
  explicit Columns(char separator) : separator_(separator) {}

  char separator_;
  std::vector<std::string> names_;
  std::vector<std::string> cells_;
};

SurveyRow read_row(const Columns& cells) {
  if (cells.required("format", 1, 1e6) > survey_format) {
    throw InputError("format = {}: this version reads up to format {}", cells.text("format"),
                     survey_format);
  }
  SurveyRow row{.time_s = cells.required("time_unix_s", -1, 1e11),
                .node = static_cast<int>(cells.required("node", 0, 1e6)),
                .peer = static_cast<int>(cells.required("peer", 0, 1e6)),
                .level = cells.number("level"),
                .noise = cells.number("noise"),
                .cfo_hz = cells.number("cfo_hz"),
                .level_unit = cells.text("level_unit"),
                .reverse_margin_db = cells.number("reverse_margin_db", -30, 120),
                .distance_m = cells.number("distance_m", 0, 1e8),
                .is_clipped = cells.number("clipped", 0, 1) > 0};
  if (cells.required("received", 0, 1) > 0) {
    row.margin_db = cells.required("margin_db", -30, 120);
  }
  if (const std::optional<double> reverse = cells.number("reverse_received", 0, 1)) {
    row.reverse_received = *reverse > 0;
  }
  if (const std::optional<double> latitude = cells.number("latitude_deg", -90, 90)) {
    row.position = {*latitude, cells.required("longitude_deg", -180, 180)};
  }
  return row;
}

}  // namespace

std::vector<SurveyRow> read_survey(const std::filesystem::path& file,
                                   const NoticeHandler& on_warning) {
  std::string text = read_text_file(file, largest_survey_mb);
  if (text.find('\n') == std::string::npos) {
    std::ranges::replace(text, '\r', '\n');
  }
  std::istringstream lines(std::move(text));
  std::optional<Columns> columns;
  std::vector<SurveyRow> rows;
  int number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    if (!columns) {
      columns = Columns::from_header(line);
      continue;
    }
    columns->load(line);
    if (columns->is_header()) {
      // Files that were joined end to end may not have the same columns.
      columns = Columns::from_header(line).value_or(*columns);
      continue;
    }
    if (columns->is_blank()) {
      continue;
    }
    if (columns->has("format") && columns->text("format").empty()) {
      on_warning(
          fmt::format("{}:{}: this row is cut short, and is left out", file.string(), number));
      continue;
    }
    try {
      rows.push_back(read_row(*columns));
    } catch (const InputError& error) {
      throw InputError("{}:{}: {}", file.string(), number, error.what());
    }
  }
  if (rows.empty()) {
    throw InputError("{} {}", file.string(),
                     columns ? "has no rows: no peer was ever heard"
                             : "is not a survey: no line names the columns peer and margin_db");
  }
  std::ranges::stable_sort(rows, {}, &SurveyRow::time_s);
  return rows;
}

}  // namespace talkaround::survey
