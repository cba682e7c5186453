#include "survey/drive_test.hpp"

#include <fmt/format.h>

#include <numeric>

#include "core/csv_table.hpp"
#include "core/error.hpp"
#include "core/written_numbers.hpp"
#include "survey/direction.hpp"
#include "survey/drive_columns.hpp"
#include "survey/packet_counter.hpp"
#include "survey/statistics.hpp"
#include "survey/track_file.hpp"

namespace talkaround::survey {
namespace {

constexpr int site_id = 1;
constexpr int moving_id = 2;
// No receiver measures this. Loggers write such values, often -999, when they hear nothing.
constexpr double no_signal_level = -200;
constexpr std::int64_t most_lost_packets = 1'000'000;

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
                .peer_position = settings.site,
                .is_of_complete_log = settings.is_complete,
                .node_name = imported_mover_name,
                .peer_name = imported_site_name};
  if (row.level) {
    row.margin_db = *row.level - settings.sensitivity.value();
    row.level_unit = columns.level.find("dbm") == std::string::npos ? "dB" : "dBm";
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

/// Loggers write the largest number that they have where they measured nothing.
bool is_impossible(const SurveyRow& row) {
  return std::abs(row.margin_db.value_or(0)) > widest_margin_db;
}

/// In order of time, with a missed row for each lost packet. Screening gives those their places.
std::vector<SurveyRow> with_losses(const std::vector<SurveyRow>& rows,
                                   const std::vector<int>& lost_before) {
  std::vector<std::size_t> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t index) { return rows[index].time_s; });
  std::vector<SurveyRow> all;
  for (const std::size_t index : order) {
    const SurveyRow& row = rows[index];
    const double last_s = all.empty() ? row.time_s : all.back().time_s;
    for (int lost = 1; lost <= lost_before[index]; ++lost) {
      all.push_back({.time_s = std::lerp(last_s, row.time_s, lost / (lost_before[index] + 1.0)),
                     .node = row.node,
                     .peer = row.peer,
                     .peer_position = row.peer_position,
                     .node_name = row.node_name,
                     .peer_name = row.peer_name});
    }
    all.push_back(row);
  }
  return all;
}

std::vector<int> losses_of(const PacketCounter& counter, const std::vector<double>& times_s,
                           bool are_times_real, const ImportSettings& settings,
                           const NoticeHandler& on_warning) {
  if (settings.interval_s && !are_times_real) {
    throw InputError("--interval-s needs each row's time; name its column with --column time=NAME");
  }
  const auto [column, before] =
      settings.interval_s
          ? PacketCounter::Losses{"time", losses_on_beat(times_s, *settings.interval_s)}
          : counter.losses(times_s, are_times_real);
  if (const auto given = settings.columns.find("sequence");
      given != settings.columns.end() && column.empty()) {
    throw InputError(
        "--column sequence={}: no whole number in that column counts up from row to row",
        given->second);
  }
  const std::int64_t lost = std::reduce(before.begin(), before.end(), std::int64_t{0});
  if (lost > most_lost_packets) {
    throw InputError("the gaps in {} would be {} lost packets; check that column and --interval-s",
                     column, lost);
  }
  if (lost > 0) {
    on_warning(fmt::format(
        "the gaps in {} show that packets were lost: {}, which count as missed. Any that were "
        "lost after the last one arrived are unknown",
        column, lost));
  }
  return before;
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
  if (const auto first = std::ranges::find_if(rows, is_impossible); first != rows.end()) {
    const auto impossible = std::ranges::count_if(rows, is_impossible);
    if (impossible + missed == std::ssize(rows)) {
      throw InputError("a margin of {:.1f} dB cannot be; check the column and --sensitivity",
                       first->margin_db.value());
    }
    on_warning(LeftOut{static_cast<int>(impossible),
                       fmt::format("a level such as {:.10g} is no measurement",
                                   first->level.value_or(first->margin_db.value()))}
                   .text());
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
  if (is_map_file(file) && !lower_case(file.string()).ends_with("json")) {
    throw InputError(
        "{} is a track, which holds positions and times but no levels. It can be a node's `track` "
        "in a scenario, or the "
        "--route of `survey relays`. To import levels, save them as a table",
        file.string());
  }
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
  RowChoice choice(settings.wanted, table);
  PacketCounter counter(columns);
  table.each_row([&] {
    if (has_no_digit(table) || is_torn(table, columns)) {
      on_warning(fmt::format("{}: this row {}, and is left out", table.where(),
                             has_no_digit(table) ? "has no number" : "is cut short"));
      return;
    }
    const std::string time = time_text(table, columns);
    if (choice.takes(table, time + table.text(columns.sequence) + table.text(columns.latitude) +
                                table.text(columns.longitude))) {
      rows.push_back(drive_row(table, columns, settings));
      times.push_back(time.empty() ? std::nullopt : std::optional(parse_time(time)));
      counter.add_row(table);
    }
  });
  try {
    choice.require_one_link();
    check_rows(rows, settings, on_warning);
    const std::vector<double> times_s =
        unix_times_s(filled(times), settings.date_order, on_warning);
    for (std::size_t index = 0; index < rows.size(); ++index) {
      rows[index].time_s = times_s[index];
    }
    const bool are_times_real =
        std::ranges::any_of(times, &std::optional<WrittenTime>::has_value) &&
        times_s.front() != times_s.back();
    rows = with_losses(rows, losses_of(counter, times_s, are_times_real, settings, on_warning));
  } catch (const InputError& error) {
    throw InputError("{}: {}", file.string(), error.what());
  }
  std::erase_if(rows, is_impossible);
  return rows;
}

}  // namespace talkaround::survey
