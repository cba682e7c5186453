#include "survey/drive_test.hpp"

#include <fmt/format.h>

#include "core/error.hpp"
#include "survey/csv_table.hpp"
#include "survey/drive_columns.hpp"
#include "survey/statistics.hpp"
#include "survey/written_numbers.hpp"

namespace talkaround::survey {
namespace {

constexpr int site_id = 1;
constexpr int moving_id = 2;
// No receiver measures this. Loggers write such values, often -999, when they hear nothing.
constexpr double no_signal_level = -200;

std::optional<double> level_in(const CsvTable& table, const std::string& name,
                               const ImportSettings& settings) {
  const std::string cell = table.text(name);
  const std::optional<double> level = parse_level(cell);
  if (const std::string word = lower_case(cell);
      !level && !is_blank(cell) && word != "-inf" && word != "no signal") {
    throw InputError("{} = \"{}\": must be a number, or empty where nothing was heard", name, cell);
  }
  return level > settings.noise_floor.value_or(no_signal_level) ? level : std::nullopt;
}

SurveyRow drive_row(const CsvTable& table, const DriveColumns& columns,
                    const ImportSettings& settings) {
  table.refuse_surplus_cells();
  SurveyRow row{.node = moving_id,
                .peer = site_id,
                .margin_db = level_in(table, columns.margin, settings),
                .level = level_in(table, columns.level, settings),
                .position = table.position(columns.latitude, columns.longitude),
                .peer_position = settings.site};
  if (row.level) {
    row.margin_db = *row.level - settings.sensitivity.value();
    row.level_unit = columns.level.find("dbm") == std::string::npos ? "dB" : "dBm";
  }
  if (std::abs(row.margin_db.value_or(0)) > widest_margin_db) {
    throw InputError("a margin of {:.1f} dB cannot be; check the column and --sensitivity",
                     row.margin_db.value_or(0));
  }
  // Many a GPS receiver gives zeros until it has a fix.
  if (row.position == GeoPoint() &&
      !(settings.site && distance_m(*settings.site, {}) < furthest_link_m)) {
    row.position.reset();
  }
  if (row.position && settings.site) {
    row.distance_m = distance_m(*row.position, *settings.site);
  }
  return row;
}

/// Such as a line of units under the header.
bool has_no_digit(const CsvTable& table) {
  return std::ranges::all_of(table.cells(), [](const std::string& cell) {
    return cell.find_first_of("0123456789") == std::string::npos;
  });
}

/// A row that ends before its level is torn, and says nothing of whether there was a signal.
bool is_torn(const CsvTable& table, const DriveColumns& columns) {
  const CsvTable::Cells& names = table.names();
  return std::any_of(names.begin() + std::min(std::ssize(table.cells()), std::ssize(names)),
                     names.end(), [&](const std::string& name) {
                       return !name.empty() &&
                              (name == columns.latitude || name == columns.longitude ||
                               name == columns.level || name == columns.margin);
                     });
}

std::optional<WrittenTime> time_in(const CsvTable& table, const DriveColumns& columns) {
  const std::string clock = table.text(columns.time);
  const std::string date = table.text(columns.date);
  if (is_blank(clock)) {
    return is_blank(date) ? std::nullopt : std::optional(parse_time(date));
  }
  const WrittenTime time = parse_time(clock);
  return time.date || time.number || is_blank(date) ? time : parse_time(date + ' ' + clock);
}

/// A row with no time gets its neighbour's. If none has one, they are a second apart.
std::vector<WrittenTime> filled(const std::vector<std::optional<WrittenTime>>& times) {
  const auto first = std::ranges::find(times, true, &std::optional<WrittenTime>::has_value);
  std::optional<WrittenTime> latest = first == times.end() ? std::nullopt : *first;
  std::vector<WrittenTime> all;
  for (const std::optional<WrittenTime>& time : times) {
    latest = time ? time : latest;
    all.push_back(latest.value_or(WrittenTime{.number = all.size()}));
  }
  return all;
}

DriveColumns columns_of(const CsvTable& table, const ImportSettings& settings) {
  DriveColumns columns = choose_columns(table.names(), settings.columns);
  if (columns.level.empty() == settings.sensitivity.has_value()) {
    throw InputError(
        "{}",
        columns.level.empty()
            ? fmt::format("--sensitivity is for levels, but {} is read as a margin", columns.margin)
            : fmt::format("{} is a level; add --sensitivity LEVEL, at which the margin is zero",
                          columns.level));
  }
  return columns;
}

void check_rows(const std::vector<SurveyRow>& rows, const ImportSettings& settings,
                const NoticeHandler& on_warning) {
  const auto unplaced = std::ranges::count(rows, std::optional<GeoPoint>(), &SurveyRow::position);
  const auto missed = std::ranges::count(rows, std::optional<double>(), &SurveyRow::margin_db);
  if (unplaced == std::ssize(rows)) {
    throw InputError("{}", rows.empty() ? "it has no rows" : "none of its rows has a position");
  }
  if (missed == std::ssize(rows)) {
    throw InputError("none of its rows has a level above the noise");
  }
  if (!settings.site) {
    on_warning("without --site there are no distances, and `survey coverage` will ask for it");
  } else if (std::ranges::none_of(rows, [](const SurveyRow& row) {
               return row.distance_m.value_or(INFINITY) < furthest_link_m;
             })) {
    throw InputError(
        "--site is over {} km from every row; the latitude comes first, and south and west are "
        "negative",
        furthest_link_m / 1e3);
  }
  if (unplaced > 0) {
    on_warning(fmt::format("{} rows have no position, and will be on no map", unplaced));
  }
  if (missed > 0) {
    on_warning(fmt::format("{} rows have no level above the noise, and count as missed", missed));
  }
}

}  // namespace

std::vector<SurveyRow> read_drive_test(const std::filesystem::path& file,
                                       const ImportSettings& settings,
                                       const NoticeHandler& on_notice,
                                       const NoticeHandler& on_warning) {
  CsvTable table(file,
                 [&](const auto& names) { return names_a_position(names, settings.columns); });
  DriveColumns columns;
  try {
    columns = columns_of(table, settings);
  } catch (const InputError& error) {
    throw InputError("{}: {}\nIts columns are: {:.500}", file.string(), error.what(),
                     fmt::format("{}", fmt::join(table.headings(), ", ")));
  }
  on_notice("reading " + columns.text());

  std::vector<SurveyRow> rows;
  std::vector<std::optional<WrittenTime>> times;
  table.each_row([&] {
    if (has_no_digit(table) || is_torn(table, columns)) {
      on_warning(fmt::format("{}: this row {}, and is left out", table.where(),
                             has_no_digit(table) ? "has no number" : "is cut short"));
      return;
    }
    rows.push_back(drive_row(table, columns, settings));
    times.push_back(time_in(table, columns));
  });
  try {
    check_rows(rows, settings, on_warning);
    const std::vector<double> times_s =
        unix_times_s(filled(times), settings.date_order, on_warning);
    for (std::size_t index = 0; index < rows.size(); ++index) {
      rows[index].time_s = times_s[index];
    }
  } catch (const InputError& error) {
    throw InputError("{}: {}", file.string(), error.what());
  }
  return rows;
}

}  // namespace talkaround::survey
