#include "survey/survey_file.hpp"

#include "core/csv_table.hpp"
#include "core/error.hpp"

namespace talkaround::survey {
namespace {

bool is_survey_header(const CsvTable::Cells& names) {
  return std::ranges::count(names, "margin_db") > 0 && std::ranges::count(names, "peer") > 0;
}

Source source_of(const CsvTable& cells, double time_s) {
  const std::string word = lower_case(cells.text("source"));
  const auto* named = std::ranges::find(source_names, word, &Named<Source>::name);
  if (named != source_names.end()) {
    return named->value;
  }
  const bool is_of_a_run = !cells.has("source") && !is_date(time_s);
  return is_of_a_run || !cells.text("engine").empty() ? Source::emulated : Source::unknown;
}

SurveyRow read_row(const CsvTable& cells) {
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
                .position = cells.position("latitude_deg", "longitude_deg"),
                .distance_m = cells.number("distance_m", 0, 1e8),
                .is_clipped = cells.number("clipped", 0, 1) > 0};
  row.is_imported = source_of(cells, row.time_s) == Source::imported;
  row.is_of_complete_log = cells.number("complete", 0, 1) > 0;
  row.node_name =
      row.is_imported && !cells.has("node_name") ? imported_mover_name : cells.text("node_name");
  row.peer_name =
      row.is_imported && !cells.has("peer_name") ? imported_site_name : cells.text("peer_name");
  if (cells.required("received", 0, 1) > 0) {
    row.margin_db = cells.required("margin_db", -widest_margin_db, widest_margin_db);
  }
  if (const std::optional<double> reverse = cells.number("reverse_received", 0, 1)) {
    row.reverse_received = *reverse > 0;
  }
  // Without the cell after it, a power cut may have torn this position.
  if (!cells.has("source") || !cells.text("source").empty()) {
    row.peer_position = cells.position("peer_latitude_deg", "peer_longitude_deg");
  }
  return row;
}

/// Returns whether the row agrees with those before it. One emulated row makes all suspect.
bool note_conditions(const CsvTable& cells, double time_s, Conditions& conditions) {
  const std::string profile = lower_case(cells.text("profile"));
  const std::optional<double> frequency_hz = cells.number("frequency_hz", 0);
  conditions.source = std::max(conditions.source, source_of(cells, time_s));
  if (conditions.engine.empty()) {
    conditions.engine = cells.text("engine");
  }
  if (conditions.profile.empty()) {
    conditions.profile = profile;
  }
  if (!conditions.frequency_hz && frequency_hz > 0) {
    conditions.frequency_hz = frequency_hz;
  }
  return (profile.empty() || profile == conditions.profile) &&
         !(frequency_hz > 0 && are_other_bands(*frequency_hz, conditions.frequency_hz.value()));
}

}  // namespace

SurveyFile read_survey_file(const std::filesystem::path& file, const NoticeHandler& on_warning) {
  CsvTable table(file, is_survey_header);
  if (!table.has_header()) {
    throw InputError(
        "{} is not a survey: no line names the columns peer and margin_db. `survey import` reads "
        "other tools' files",
        file.string());
  }
  SurveyFile survey{file};
  bool is_mixed = false;
  table.each_row([&] {
    if (table.has("format") && table.text("format").empty()) {
      on_warning(table.where() + ": this row is cut short, and is left out");
      return;
    }
    const SurveyRow& row = survey.rows.emplace_back(read_row(table));
    if (!note_conditions(table, row.time_s, survey.conditions) && !std::exchange(is_mixed, true)) {
      on_warning(table.where() + ": from here on the profile or the frequency is another one");
    }
  });
  const auto levelled = std::ranges::find_if(survey.rows, [](const SurveyRow& row) {
    return row.is_imported && row.level && row.margin_db;
  });
  if (levelled != survey.rows.end()) {
    survey.conditions.sensitivity =
        rounded(levelled->level.value() - levelled->margin_db.value(), 1);
  }
  std::ranges::stable_sort(survey.rows, {}, &SurveyRow::time_s);
  return survey;
}

void require_rows(const SurveyFile& file) {
  if (file.rows.empty()) {
    throw InputError("{} has no rows: no peer was ever heard", file.path.string());
  }
}

std::vector<SurveyRow> read_survey(const std::filesystem::path& file,
                                   const NoticeHandler& on_warning) {
  SurveyFile survey = read_survey_file(file, on_warning);
  require_rows(survey);
  return std::move(survey.rows);
}

bool are_other_bands(double a_hz, double b_hz) {
  return std::max(a_hz, b_hz) > 1.05 * std::min(a_hz, b_hz);
}

}  // namespace talkaround::survey
