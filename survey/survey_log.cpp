#include "survey/survey_log.hpp"

#include <fmt/format.h>
#include <sys/file.h>

#include <fstream>

#include "core/csv.hpp"
#include "core/error.hpp"

namespace talkaround::survey {
namespace {

// The version ends these, so that a row which a power cut tore short is known by its absence. Later
// columns follow it, and so move none that a script may count on.
constexpr std::string_view first_columns =
    "time_unix_s,node,peer,received,margin_db,level,noise,level_unit,cfo_hz,reverse_received,"
    "reverse_margin_db,latitude_deg,longitude_deg,distance_m,profile,frequency_hz,format";
constexpr std::array<std::string_view, 4> later_columns{
    ",clipped", ",interferer_offset_hz,interferer_width_hz,interferer_level,impulses_per_s",
    ",peer_latitude_deg,peer_longitude_deg,source", ",node_name,peer_name"};
// A file of the bursts engine has one more column after this many of those groups.
constexpr std::size_t groups_before_engine = 3;

std::string cell(std::optional<double> value, int decimals) {
  return value ? fmt::format("{:.{}f}", rounded(*value, decimals), decimals) : "";
}

std::string cells_of(std::optional<GeoPoint> position) {
  return position ? fmt::format("{:.7f},{:.7f}", position->latitude_deg, position->longitude_deg)
                  : ",";
}

std::string cells_of(const Conditions& conditions) {
  return fmt::format("{},{},{}", conditions.profile, cell(conditions.frequency_hz, 0),
                     survey_format);
}

std::string header_of(const Conditions& conditions, std::size_t later_groups) {
  std::string header(first_columns);
  for (std::size_t group = 0; group < later_groups; ++group) {
    header += later_columns[group];
    header += group + 1 == groups_before_engine && !conditions.engine.empty() ? ",engine" : "";
  }
  return header;
}

std::string line_of(const SurveyRow& row, const Conditions& conditions, std::size_t later_groups) {
  const std::array<std::string, later_columns.size()> later_cells{
      fmt::format(",{:d}", row.is_clipped),
      fmt::format(",{},{},{},{}", cell(row.interferer_offset_hz, 0),
                  cell(row.interferer_width_hz, 0), cell(row.interferer_level, 1),
                  cell(row.impulses_per_s, 0)),
      fmt::format(",{},{}{}{}", cells_of(row.peer_position),
                  name_in(source_names, conditions.source), conditions.engine.empty() ? "" : ",",
                  conditions.engine),
      fmt::format(",{},{}", csv_cell(row.node_name), csv_cell(row.peer_name))};
  return fmt::format("{:.3f},{},{},{:d},{},{},{},{},{},{},{},{},{},{}{}", row.time_s, row.node,
                     row.peer, row.margin_db.has_value(), cell(row.margin_db, 1),
                     cell(row.level, 1), cell(row.noise, 1), row.level_unit, cell(row.cfo_hz, 0),
                     cell(row.reverse_received, 0), cell(row.reverse_margin_db, 1),
                     cells_of(row.position), cell(row.distance_m, 1), cells_of(conditions),
                     fmt::join(std::span(later_cells).first(later_groups), ""));
}

}  // namespace

SurveyRow row_of(const flowgraphs::Observation& observation, NodeId self, double time_s,
                 std::optional<GeoPoint> position, settings::LevelScale levels) {
  SurveyRow row{.time_s = time_s,
                .node = static_cast<int>(self),
                .peer = static_cast<int>(observation.peer),
                .level_unit = std::string(levels.unit),
                .position = position,
                .peer_position = observation.peer_position};
  if (const std::optional<flowgraphs::Measurement>& measured = observation.measurement) {
    row.margin_db = measured->margin_db;
    row.level = measured->level_dbfs + levels.offset_db;
    row.noise = *row.level - measured->snr_db;
    row.cfo_hz = measured->cfo_hz;
    row.is_clipped = measured->is_clipped;
  }
  const auto& [carriers, impulses_per_s] = observation.interference;
  if (!carriers.empty()) {
    const phy::Carrier strongest = std::ranges::max(carriers, {}, &phy::Carrier::level_dbfs);
    row.interferer_offset_hz = strongest.offset_hz;
    row.interferer_width_hz = strongest.width_hz;
    row.interferer_level = strongest.level_dbfs + levels.offset_db;
  }
  if (impulses_per_s > 0) {
    row.impulses_per_s = impulses_per_s;
  }
  if (observation.beacon && observation.beacon->reported_peer == self) {
    row.reverse_margin_db = observation.beacon->reported_margin_db;
    row.reverse_received = row.reverse_margin_db.has_value();
  }
  if (position && observation.peer_position) {
    row.distance_m = distance_m(*position, *observation.peer_position);
  }
  return row;
}

bool marks_clipping(const std::filesystem::path& file) {
  std::string header;
  if (std::filesystem::is_regular_file(file)) {
    std::getline(std::ifstream(file, std::ios::binary), header);
  }
  return header != first_columns;
}

std::string survey_csv(const Conditions& conditions, std::span<const SurveyRow> rows) {
  const bool is_complete = !rows.empty() && rows.front().is_of_complete_log;
  std::string text =
      header_of(conditions, later_columns.size()) + (is_complete ? ",complete\n" : "\n");
  for (const SurveyRow& row : rows) {
    text += line_of(row, conditions, later_columns.size()) + (is_complete ? ",1\n" : "\n");
  }
  return text;
}

SurveyLog::SurveyLog(std::filesystem::path file, Conditions conditions)
    : file_(std::move(file)),
      conditions_(std::move(conditions)),
      later_groups_(later_columns.size()) {
  if (::flock(file_.descriptor(), LOCK_EX | LOCK_NB) != 0) {
    throw InputError("another survey is writing {}", file_.path().string());
  }
  if (file_.is_empty()) {
    file_.append(survey_csv(conditions_, {}));
  } else {
    follow_existing();
  }
}

void SurveyLog::follow_existing() {
  std::ifstream file(file_.path(), std::ios::binary);
  std::string header;
  std::string row;
  std::getline(std::getline(file, header), row);
  while (later_groups_ > 0 && header != header_of(conditions_, later_groups_)) {
    --later_groups_;
  }
  if (header != header_of(conditions_, later_groups_)) {
    throw InputError(
        "{} exists, and is not a survey as this version writes them; choose another --out",
        file_.path().string());
  }
  const bool is_whole = std::ranges::count(row, ',') == std::ranges::count(header, ',');
  for (auto later = std::ranges::count(header.substr(first_columns.size()), ','); later > 0;
       --later) {
    row = row.substr(0, row.rfind(','));
  }
  if (is_whole && row.ends_with(fmt::format(",{}", survey_format)) &&
      !row.ends_with(cells_of(conditions_))) {
    throw InputError("{} was surveyed with another profile or frequency; choose another --out",
                     file_.path().string());
  }
}

void SurveyLog::append(const SurveyRow& row) {
  file_.append(line_of(row, conditions_, later_groups_) + '\n');
}

void SurveyLog::sync() const { ::fdatasync(file_.descriptor()); }

}  // namespace talkaround::survey
