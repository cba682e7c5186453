#include <fmt/format.h>

#include "cli/survey_analyses.hpp"
#include "cli/terminal.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "pages/coverage_pages.hpp"
#include "pages/survey_page.hpp"
#include "survey/coverage/point_file.hpp"
#include "survey/relays/plan_files.hpp"
#include "survey/relays/targets.hpp"

namespace talkaround::cli {
namespace {

// Below this, a difference between the directions is not worth a word.
constexpr double notable_db = 2;

/// Before the work, so that none is spent on results that cannot be kept.
void check_outputs(const std::filesystem::path& folder, const std::vector<std::string_view>& names,
                   const std::vector<std::filesystem::path>& inputs, bool overwrites) {
  if (std::filesystem::exists(folder) && !std::filesystem::is_directory(folder)) {
    throw InputError("--out {} is a file, not a folder", folder.string());
  }
  for (const std::string_view name : names) {
    for (const std::filesystem::path& input : inputs) {
      refuse_to_write_over_input(folder / name, input);
    }
    if (!overwrites) {
      refuse_to_overwrite(folder / name);
    }
  }
}

void check_outputs(const SurveyCoverageArguments& arguments) {
  std::vector<std::string_view> names{survey::coverage_file_name, "coverage.html", "coverage.tif"};
  if (!arguments.points.empty()) {
    names.emplace_back("predicted.csv");
  }
  std::vector<std::filesystem::path> inputs = arguments.files;
  inputs.insert(inputs.end(), {arguments.points, arguments.terrain});
  check_outputs(arguments.out, names, inputs, arguments.overwrites);
  if (arguments.points.empty() && std::filesystem::exists(arguments.out / "predicted.csv")) {
    print_warning(fmt::format("{} stays, and is of an earlier fit",
                              (arguments.out / "predicted.csv").string()));
  }
}

survey::Conditions conditions_of(const survey::JoinedSurvey& survey,
                                 const SurveyCoverageArguments& arguments) {
  survey::Conditions conditions = survey.conditions;
  if (const std::optional<double> given_hz = frequency_hz_of(arguments.frequency)) {
    if (survey::are_other_bands(*given_hz, conditions.frequency_hz.value_or(*given_hz))) {
      throw InputError("--frequency: the survey was made at {} MHz",
                       conditions.frequency_hz.value() / 1e6);
    }
    conditions.frequency_hz = given_hz;
  }
  return conditions;
}

void print_coverage(const survey::CoverageFit& fit, const survey::CoverageAnswer& answer) {
  const auto& [trend, shadowing] = fit.ground;
  const survey::Validation& validation = fit.validation;
  std::vector<std::vector<std::string>> rows{
      {"range for", fit.no_range.empty()
                        ? ranges_text(answer.ranges_m, fit.furthest_m()) + "   of places"
                        : "none: " + fit.no_range},
      {"covered",
       fmt::format("{:.0f}% of the {:.3g} km2 within {:.0f} m of a reading, with {} dB of margin",
                   answer.map.covered_percent(), answer.map.supported_km2(), fit.support_m,
                   answer.needed_db)},
      {"path loss",
       fmt::format("exponent {:.2f}, {:.1f} dB of margin at 100 m{}", fit.exponent(),
                   trend.factors[0],
                   fit.relief.terrain.empty()
                       ? ""
                       : fmt::format(", less {:.2f} times the terrain's loss", trend.factors[2]))},
      {"shadowing", fmt::format("{:.1f} dB, alike over {:.0f} m; fading {:.1f} dB",
                                shadowing.total_db(), fit.correlation_m, fit.fading_db)},
      {"error", fmt::format("{:.1f} dB with {:.0f} m blocks held out{}", validation.rms_db,
                            validation.block_m,
                            validation.line_rms_db
                                ? fmt::format("; a line errs by {:.1f} dB", *validation.line_rms_db)
                                : "")}};
  if (const double gain_db = fit.reverse_gain_db.value_or(0); std::abs(gain_db) >= notable_db) {
    rows.push_back({"other direction", fmt::format("{:.1f} dB {}", std::abs(gain_db),
                                                   gain_db < 0 ? "weaker" : "stronger")});
  }
  fmt::print("{} the site at {:.6f}, {:.6f}\n{}{}\n", fit.is_from_site ? "From" : "To",
             fit.site.latitude_deg, fit.site.longitude_deg, format_table(rows, "<<", "  "),
             survey::description_of(fit.conditions, fit.dates));
}

survey::RelayRequest request_of(const SurveyRelaysArguments& arguments,
                                const survey::Coverage& coverage) {
  if (!arguments.area && !arguments.route) {
    throw InputError("say what to cover, with --area or --route");
  }
  if (arguments.relay_height_m && coverage.relief().is_flat()) {
    throw InputError(
        "--relay-height-m needs a fit with --terrain; without one, give what the height is worth "
        "as --relay-gain-db");
  }
  const LocalFrame frame = coverage.frame();
  return {arguments.area ? survey::points_in_area(*arguments.area, frame)
                         : survey::points_along_route(arguments.route.value(), frame),
          arguments.count,
          arguments.needed_db,
          arguments.candidates ? survey::listed_points(*arguments.candidates, frame)
                               : std::vector<Position>(),
          arguments.relay_height_m.value_or(coverage.fit().relief.height_m),
          arguments.relay_gain_db};
}

void warn_of_limits(const survey::CoverageFit& fit, const survey::RelayRequest& request,
                    const survey::RelayPlan& plan) {
  if (std::ssize(plan.relays) < request.count) {
    print_notice(
        fmt::format("{} of {} relays are placed: no other both has a sure link and covers more",
                    plan.relays.size(), request.count));
  }
  std::ranges::for_each(survey::warnings_of(fit, request, plan), print_warning);
}

void print_plan(const survey::Coverage& coverage, const survey::RelayRequest& request,
                const survey::RelayPlan& plan) {
  fmt::print("{:.1f}% is covered with {} dB of margin; without relays {:.1f}%.\n",
             plan.covered_percent, request.needed_db, plan.direct_percent);
  std::vector<std::vector<std::string>> rows{
      {"relay", "latitude, longitude", "via", "margin", "sigma"}};
  for (const auto& [position, parent, margin] : plan.relays) {
    const GeoPoint point = coverage.frame().point_of(position);
    rows.push_back({survey::station_name(rows.size() - 1),
                    fmt::format("{:.6f}, {:.6f}", point.latitude_deg, point.longitude_deg),
                    survey::station_name(parent), fmt::format("{:.1f} dB", margin.mean_db),
                    fmt::format("{:.1f} dB", std::sqrt(margin.variance_db2))});
  }
  fmt::print("{}{}\nPredicted from this survey: {}\n",
             plan.relays.empty() ? "" : format_table(rows, "<<<>>", "  "),
             fmt::join(survey::assumptions_of(coverage.fit(), request), "\n"),
             survey::description_of(coverage.fit().conditions, coverage.fit().dates));
}

}  // namespace

int survey_coverage(const SurveyCoverageArguments& arguments) {
  check_outputs(arguments);
  const auto points =
      arguments.points.empty() ? std::nullopt : std::optional(survey::PointFile(arguments.points));
  const survey::JoinedSurvey survey = survey::join_surveys(arguments.files, print_warning);
  const survey::Walk walk = survey::walk_of(
      survey,
      {point_of("--site", arguments.site_deg),
       arguments.direction.empty() ? std::nullopt
                                   : std::optional(arguments.direction == "from-site")},
      print_warning);
  survey::CoverageFit fitted = survey::fit_coverage(
      walk, conditions_of(survey, arguments),
      {{arguments.terrain, arguments.site_height_m, arguments.height_m}, arguments.block_m});
  for (const survey::LeftOut& each : fitted.left_out) {
    print_warning(each.text());
  }
  fitted.dates = survey.dates();
  const survey::Coverage coverage(std::move(fitted));
  const survey::CoverageFit& fit = coverage.fit();
  const survey::CoverageAnswer answer{
      arguments.needed_db, coverage.ranges_m(arguments.needed_db),
      survey::map_of(coverage, arguments.needed_db, arguments.cell_m)};
  const std::string geotiff =
      survey::geotiff_of(answer.map, survey::description_of(fit.conditions, fit.dates));

  const std::filesystem::path& out = arguments.out;
  make_folder(out);
  replace_file(out / survey::coverage_file_name, survey::coverage_json(fit, answer, out));
  replace_file(out / "coverage.tif", geotiff);
  pages::write_coverage_page(out / "coverage.html", pages::title_of(survey), walk, fit, answer);
  if (points) {
    replace_file(out / "predicted.csv", points->with_predictions(coverage, print_warning));
  }
  print_notice(fmt::format("wrote {}, and the files beside it", (out / "coverage.html").string()));
  if (arguments.prints_json) {
    fmt::print("{}", survey::coverage_summary_json(fit, answer));
  } else {
    print_coverage(fit, answer);
  }
  return exit_done;
}

int survey_relays(const SurveyRelaysArguments& arguments) {
  const std::filesystem::path& out = arguments.out;
  const std::filesystem::path file = survey::coverage_file_at(arguments.coverage);
  check_outputs(out, {"relays.json", "relays.html", "relays.toml"},
                {file, arguments.area.value_or(""), arguments.route.value_or(""),
                 arguments.candidates.value_or("")},
                arguments.overwrites);
  const survey::Coverage coverage(survey::read_coverage(file));
  const survey::RelayRequest request = request_of(arguments, coverage);
  const survey::RelayPlan plan = survey::plan_relays(coverage, request);
  warn_of_limits(coverage.fit(), request, plan);

  make_folder(out);
  const std::string json = survey::plan_json(coverage, request, plan);
  replace_file(out / "relays.json", json);
  replace_file(
      out / "relays.toml",
      survey::checking_scenario(coverage, request, plan, std::filesystem::proximate(file, out)));
  pages::write_relays_page(out / "relays.html", coverage, request, plan);
  print_notice(fmt::format("wrote {}; check the plan with: talkaround run {}",
                           (out / "relays.html").string(), for_shell(out / "relays.toml")));
  if (arguments.prints_json) {
    fmt::print("{}", json);
  } else {
    print_plan(coverage, request, plan);
  }
  return exit_done;
}

}  // namespace talkaround::cli
