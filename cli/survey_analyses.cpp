#include "cli/survey_analyses.hpp"

#include <fmt/format.h>

#include "cli/options.hpp"
#include "core/error.hpp"
#include "core/frequency.hpp"

namespace talkaround::cli {
namespace {

constexpr int most_planned_relays = 16;

void add_site(CLI::App& parser, std::vector<double>& degrees, const char* summary) {
  parser.add_option("--site", degrees, summary)
      ->delimiter(',')
      ->expected(2)
      ->allow_extra_args(false)
      ->type_name("LAT,LON");
}

void add_options(CLI::App& parser, SurveyReportArguments& arguments) {
  add_positional(parser, "FILE", arguments.files, "One end's file, or those of several")
      ->required();
  parser.add_flag("--json", arguments.prints_json, "Print the summary as JSON");
  parser.add_option("--geojson", arguments.geojson, "Also write a map layer")->type_name("FILE");
  parser.add_option("--html", arguments.page, "The page (default: report.html beside FILE)")
      ->type_name("FILE");
  parser.add_flag("--overwrite", arguments.overwrites, "Replace those files");
}

void add_options(CLI::App& parser, SurveyImportArguments& arguments) {
  add_positional(parser, "FILE", arguments.file, "A table, perhaps compressed")->required();
  parser.add_option("--out", arguments.out, "The survey to write")->required()->type_name("CSV");
  parser
      .add_option("--column", arguments.columns,
                  "Their latitude, longitude, level or margin, time, date, or sequence")
      ->type_name("NAME=THEIRS")
      ->allow_extra_args(false);
  parser.add_option("--where", arguments.wanted, "Take only those rows, such as one station's")
      ->type_name("COLUMN=VALUE")
      ->allow_extra_args(false);
  add_value(parser, "--interval-s", "SECONDS", arguments.interval_s,
            "The beat of packets whose losses have no row (default: by a counter)")
      ->check(within(0.001, 86'400));
  parser.add_flag("--complete", arguments.is_complete,
                  "No lost packet lacks a row, whatever it looks like");
  add_site(parser, arguments.site_deg, "Where the fixed end was");
  parser
      .add_option("--sensitivity", arguments.sensitivity, "The level at which the margin is zero")
      ->type_name("LEVEL");
  parser
      .add_option("--noise-floor", arguments.noise_floor, "Up to this, a reading counts as missed")
      ->type_name("LEVEL");
  add_value(parser, "--frequency", "HZ", arguments.frequency,
            "Such as 462.7MHz (default: none is noted)");
  allow_only(
      parser.add_option("--date-order", arguments.date_order, "For dates such as 04/05/2022"),
      {"dmy", "mdy"});
  parser.add_flag("--overwrite", arguments.overwrites, "Replace that survey");
}

template <typename Arguments>
void add_answer_options(CLI::App& parser, Arguments& arguments) {
  parser.add_option("--out", arguments.out, "Where the results go")->required()->type_name("DIR");
  add_preset(parser, "--margin-db", "DB", arguments.needed_db,
             "What a place needs to count as covered")
      ->check(within(-100, 100));
  parser.add_flag("--json", arguments.prints_json, "Print the summary as JSON");
  parser.add_flag("--overwrite", arguments.overwrites, "Replace earlier results in DIR");
}

void add_options(CLI::App& parser, SurveyCoverageArguments& arguments) {
  add_positional(parser, "CSV", arguments.files, "Surveys around one site")->required();
  add_answer_options(parser, arguments);
  parser.add_option("--at", arguments.points, "Predict at these latitude_deg,longitude_deg")
      ->type_name("FILE");
  add_site(parser, arguments.site_deg, "The fixed end, if the files have none or several");
  allow_only(parser.add_option("--direction", arguments.direction,
                               "Default: from-site, if the files have it"),
             {"from-site", "to-site"});
  auto* terrain =
      parser.add_option("--terrain", arguments.terrain, "Heights of the ground, in any raster")
          ->type_name("FILE");
  add_preset(parser, "--site-height-m", "METRES", arguments.site_height_m,
             "Of the site's antenna, above the ground")
      ->check(within(0.1, 2e4))
      ->needs(terrain);
  add_preset(parser, "--height-m", "METRES", arguments.height_m, "Of the antenna that moved")
      ->check(within(0.1, 2e4))
      ->needs(terrain);
  add_value(parser, "--frequency", "HZ", arguments.frequency,
            "Such as 462.7MHz (default: the files')");
  add_value(parser, "--block-m", "METRES", arguments.block_m,
            "Of the held-out blocks (default: 50)")
      ->check(within(5, 1e5));
  add_value(parser, "--cell-m", "METRES", arguments.cell_m,
            "Of the map (default: a 250th of its side)")
      ->check(within(0.1, 1e5));
}

void add_options(CLI::App& parser, SurveyRelaysArguments& arguments) {
  add_positional(parser, "COVERAGE", arguments.coverage, "What survey coverage wrote")->required();
  auto* area = add_value(parser, "--area", "POINTS", arguments.area,
                         "To cover: GeoJSON, GPX, KML, a CSV file, or LAT,LON,LAT,LON...");
  add_value(parser, "--route", "POINTS", arguments.route, "Likewise, in place of an area")
      ->excludes(area);
  add_preset(parser, "--count", "N", arguments.count, "The most relays to place")
      ->check(within(0, most_planned_relays));
  add_answer_options(parser, arguments);
  add_value(parser, "--candidates", "POINTS", arguments.candidates,
            "The only points where one may stand");
  add_value(parser, "--relay-height-m", "METRES", arguments.relay_height_m,
            "For a fit with terrain (default: that of the antenna that moved)")
      ->check(within(0.1, 2e4));
  add_preset(parser, "--relay-gain-db", "DB", arguments.relay_gain_db,
             "Of its height, power and antenna, against the site's")
      ->check(within(-60, 60));
}

}  // namespace

void add_survey_analyses(CLI::App& survey, std::function<int()>& selected) {
  const auto add = [&]<typename Arguments>(const char* name, const char* summary,
                                           int (*command)(const Arguments&)) {
    const auto arguments = std::make_shared<Arguments>();
    CLI::App* parser = survey.add_subcommand(name, summary);
    parser->callback([=, &selected] { selected = [=] { return command(*arguments); }; });
    add_options(*parser, *arguments);
  };
  add("report", "Summarise a survey, and join its ends' files", survey_report);
  add("import", "Turn another tool's drive test into a survey", survey_import);
  add("coverage", "Fit a survey, and map its margins and range", survey_coverage);
  add("relays", "Propose where relays cover an area or a route", survey_relays);
}

std::optional<GeoPoint> point_of(std::string_view option, const std::vector<double>& degrees) {
  if (degrees.empty()) {
    return std::nullopt;
  }
  if (degrees.size() != 2 || !(std::abs(degrees[0]) <= 90 && std::abs(degrees[1]) <= 180)) {
    throw InputError("{} {}: must be a latitude and a longitude in degrees", option,
                     fmt::join(degrees, ","));
  }
  return GeoPoint{degrees[0], degrees[1]};
}

std::optional<double> frequency_hz_of(const std::optional<std::string>& text) {
  const std::optional<double> hz = text ? parse_frequency_hz(*text) : std::nullopt;
  if (text && !(hz >= 1e6 && hz <= 1e11)) {
    throw InputError("--frequency {}: must be from 1 MHz to 100 GHz, such as 462.7MHz", *text);
  }
  return hz;
}

std::string ranges_text(const std::map<int, std::optional<double>>& ranges_m, double furthest_m) {
  std::vector<std::string> parts;
  parts.reserve(ranges_m.size());
  for (const auto& [percent, range_m] : ranges_m) {
    parts.push_back(range_m ? fmt::format("{}%: {:.0f} m{}", percent, *range_m,
                                          *range_m > furthest_m ? " (extrapolated)" : "")
                            : fmt::format("{}%: none", percent));
  }
  const bool lacks_some =
      std::ranges::any_of(ranges_m, [](const auto& each) { return !each.second; });
  return fmt::format(
      "{}{}", fmt::join(parts, "   "),
      lacks_some
          ? fmt::format("   (none lies between 10 m and twice the {:.0f} m surveyed)", furthest_m)
          : "");
}

}  // namespace talkaround::cli
