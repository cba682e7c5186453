#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "core/files.hpp"
#include "experiment/curve/lab_curve.hpp"
#include "experiment/report/minutes.hpp"

namespace talkaround::cli {
namespace {

using experiment::CurvePoint;
using experiment::LossCurve;

using CurveJson = nlohmann::ordered_json;

constexpr int curve_format = 1;

CurveJson level_dbm_of(const LossCurve& curve, std::optional<double> margin_db) {
  return curve.zero_margin_dbm && margin_db
             ? CurveJson(rounded(*curve.zero_margin_dbm + *margin_db, 2))
             : CurveJson();
}

CurveJson curve_json(const LossCurve& curve) {
  const std::optional<double> threshold_db = curve.threshold_margin_db();
  CurveJson points = CurveJson::array();
  for (const CurvePoint& point : curve.points) {
    const auto [low, high] = point.interval();
    points.push_back({{"margin_db", rounded(point.margin_db, 2)},
                      {"ebn0_db", rounded(curve.ebn0_db(point.margin_db), 2)},
                      {"level_dbm", level_dbm_of(curve, point.margin_db)},
                      {"sent", point.sent},
                      {"lost", point.lost},
                      {"lost_percent", rounded(100 * point.loss(), 3)},
                      {"low_percent", rounded(100 * low, 3)},
                      {"high_percent", rounded(100 * high, 3)}});
  }
  return {
      {"format", curve_format},
      {"profile", curve.profile->phy.name},
      {"source", curve.source},
      {"ebn0_db", threshold_db ? CurveJson(rounded(curve.ebn0_db(*threshold_db), 2)) : CurveJson()},
      {"sensitivity_dbm", level_dbm_of(curve, threshold_db)},
      {"failure", curve.failure ? CurveJson(*curve.failure) : CurveJson()},
      {"warnings", curve.warnings},
      {"points", std::move(points)}};
}

/// The heading comes first.
std::vector<std::vector<std::string>> rows_of_curve(const CurveJson& curve) {
  std::vector<std::vector<std::string>> rows{{"margin_db", "ebn0_db", "level_dbm", "sent", "lost",
                                              "lost_percent", "low_percent", "high_percent"}};
  for (const CurveJson& point : curve.at("points")) {
    std::vector<std::string> row;
    for (const std::string& column : rows.front()) {
      row.push_back(point.at(column).is_null() ? "" : point.at(column).dump());
    }
    rows.push_back(std::move(row));
  }
  return rows;
}

void write_curves(const std::filesystem::path& folder, const CurveJson& curves) {
  std::string csv =
      fmt::format("profile,source,{}\n", fmt::join(rows_of_curve(curves.front()).front(), ","));
  for (const CurveJson& curve : curves) {
    const auto rows = rows_of_curve(curve);
    for (const auto& row : std::span(rows).subspan(1)) {
      csv += fmt::format("{},{},{}\n", curve.at("profile").get<std::string>(),
                         curve.at("source").get<std::string>(), fmt::join(row, ","));
    }
  }
  replace_file(folder / "curve.csv", csv);
  replace_file(folder / "curve.json",
               curves.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n');
}

void print_curve(const CurveJson& curve) {
  fmt::print("{}. {}.\n{}", curve.at("profile").get<std::string>(),
             experiment::provenance_of(curve.at("source").get<std::string>()),
             format_table(rows_of_curve(curve), ">>>>>>>>", "  "));
  if (const auto& dbm = curve.at("sensitivity_dbm"); !curve.at("ebn0_db").is_null()) {
    fmt::print("  1% are lost at an Eb/N0 of {:.2f} dB{}.\n", curve.at("ebn0_db").get<double>(),
               dbm.is_null() ? "; for a level in dBm, run `calibrate level`"
                             : fmt::format(", or {:.1f} dBm", dbm.get<double>()));
  }
}

}  // namespace

int curve(const CurveArguments& arguments) {
  std::vector<std::pair<const flowgraphs::Profile*, std::optional<experiment::lab::Casting>>> jobs;
  for (const std::string& name : arguments.profiles) {
    const flowgraphs::Profile& profile = flowgraphs::find_profile(name);
    jobs.emplace_back(&profile, arguments.lab.empty()
                                    ? std::nullopt
                                    : std::optional(experiment::cast_for_curve(
                                          experiment::lab::read_lab(arguments.lab), profile)));
  }
  if (!arguments.overwrites) {
    refuse_to_overwrite(arguments.out / "curve.csv");
    refuse_to_overwrite(arguments.out / "curve.json");
  }
  make_folder(arguments.out);
  const std::stop_token stop = stop_on_signals();
  never_wait_for_readers();
  StatusLine status;
  const experiment::CurveOptions options{
      arguments.step_db, arguments.errors, arguments.bursts, stop, [&](double margin_db, int sent) {
        if (status.is_due()) {
          status.show(fmt::format("{} bursts at a margin of {:g} dB", sent, margin_db));
        }
      }};
  auto curves = CurveJson::array();
  std::optional<std::string> failure;
  for (const auto& [profile, casting] : jobs) {
    const LossCurve traced =
        casting ? lab_curve(*casting, options, std::bind_front(&StatusLine::interrupt, &status))
                : emulated_curve(*profile, options);
    status.clear();
    curves.push_back(curve_json(traced));
    write_curves(arguments.out, curves);
    std::ranges::for_each(traced.warnings, print_warning);
    if (!arguments.prints_json) {
      print_curve(curves.back());
    }
    if ((failure = traced.failure)) {
      break;
    }
  }
  fmt::print("{}", arguments.prints_json
                       ? read_text_file(arguments.out / "curve.json")
                       : fmt::format("The curve is in {}\n", arguments.out.string()));
  if (failure) {
    throw RunError("{}", *failure);
  }
  return exit_done;
}

}  // namespace talkaround::cli
