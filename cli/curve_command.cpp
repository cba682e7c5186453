#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "core/files.hpp"
#include "experiment/curve/curve_plot.hpp"
#include "experiment/curve/lab_curve.hpp"
#include "experiment/curve/loss_limit.hpp"
#include "experiment/report/minutes.hpp"
#include "experiment/scenario/world_settings.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::cli {
namespace {

using experiment::CurvePoint;
using experiment::LossCurve;

using CurveJson = nlohmann::ordered_json;

constexpr int curve_format = 1;
constexpr int usual_lab_bursts = 5000;

CurveJson level_dbm_of(const LossCurve& curve, std::optional<double> margin_db) {
  return curve.zero_margin_dbm && margin_db
             ? CurveJson(rounded(*curve.zero_margin_dbm + *margin_db, 2))
             : CurveJson();
}

CurveJson curve_json(const LossCurve& curve, const nlohmann::json& channel) {
  const std::optional<double> threshold_db = curve.threshold_margin_db();
  CurveJson points = CurveJson::array();
  for (const CurvePoint& point : curve.points) {
    const auto [low, high] = point.interval();
    points.push_back(
        {{"margin_db", rounded(point.margin_db, 2)},
         {"ebn0_db", rounded(curve.ebn0_db(point.margin_db), 2)},
         {"level_dbm", level_dbm_of(curve, point.margin_db)},
         {"sent", point.sent},
         {"lost", point.lost},
         {"lost_percent", rounded(100 * point.loss(), 3)},
         {"low_percent", rounded(100 * low, 3)},
         {"high_percent", rounded(100 * high, 3)},
         {"limit_percent",
          curve.has_limit()
              ? CurveJson(rounded(100 * experiment::least_possible_loss(
                                            curve.format(), curve.ebn0_db(point.margin_db)),
                                  3))
              : CurveJson()}});
  }
  return {
      {"format", curve_format},
      {"profile", curve.profile->phy.name},
      {"whole_profile", curve.profile->reference},
      {"bursts", curve.is_of_signalling ? "signalling" : "voice"},
      {"channel", channel},
      {"source", curve.source},
      {"ebn0_db", threshold_db ? CurveJson(rounded(curve.ebn0_db(*threshold_db), 2)) : CurveJson()},
      {"sensitivity_dbm", level_dbm_of(curve, threshold_db)},
      {"limit_ebn0_db",
       curve.has_limit()
           ? CurveJson(rounded(experiment::least_possible_eb_n0_db(curve.format()), 2))
           : CurveJson()},
      {"failure", curve.failure ? CurveJson(*curve.failure) : CurveJson()},
      {"warnings", curve.warnings},
      {"points", std::move(points)}};
}

/// The heading comes first.
std::vector<std::vector<std::string>> rows_of_curve(const CurveJson& curve) {
  std::vector<std::vector<std::string>> rows{{"margin_db", "ebn0_db", "level_dbm", "sent", "lost",
                                              "lost_percent", "low_percent", "high_percent",
                                              "limit_percent"}};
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
             format_table(rows_of_curve(curve), ">>>>>>>>>", "  "));
  if (const auto& dbm = curve.at("sensitivity_dbm"); !curve.at("ebn0_db").is_null()) {
    fmt::print("  1% are lost at an Eb/N0 of {:.2f} dB{}.\n", curve.at("ebn0_db").get<double>(),
               dbm.is_null() ? "; for a level in dBm, run `calibrate level`"
                             : fmt::format(", or {:.1f} dBm", dbm.get<double>()));
  }
  if (const auto& limit = curve.at("limit_ebn0_db"); !limit.is_null()) {
    fmt::print("  In white noise, no code of this size could need under {:.2f} dB.\n",
               limit.get<double>());
  }
}

/// The overrides that are not the profile's. `record` gets them with their defaults.
air::ChannelSettings channel_of(const std::vector<std::string>& overrides, nlohmann::json& record) {
  settings::Setting root;
  for (const std::string& assignment : overrides) {
    settings::override_setting(root, assignment);
  }
  air::ChannelSettings channel;
  settings::TableReader::read_file(root, 1, record, [&](settings::TableReader& keys) {
    keys.has("profile");
    keys.table("channel", [&](settings::TableReader& table) {
      channel = experiment::read_channel(table, {});
    });
  });
  return channel;
}

experiment::CurveOptions options_of(const CurveArguments& arguments,
                                    const air::ChannelSettings& channel) {
  if (!arguments.lab.empty() && !channel.is_plain()) {
    throw InputError("--set channel: radios have the channel that their cables make");
  }
  const double final_loss = arguments.down_to_percent / 100;
  const auto enough_bursts = static_cast<int>(std::min(2 * arguments.errors / final_loss, 1e8));
  return {.step_db = arguments.step_db.value_or(channel.fading == air::Fading::none ? 0.5 : 2),
          .errors = arguments.errors,
          .most_bursts =
              arguments.bursts.value_or(arguments.lab.empty() ? enough_bursts : usual_lab_bursts),
          .final_loss = final_loss,
          .channel = channel,
          .is_of_signalling = arguments.is_of_signalling};
}

void write_plot(const CurveArguments& arguments, const std::vector<LossCurve>& curves) {
  const std::string settings = fmt::to_string(fmt::join(arguments.overrides, ", "));
  replace_file(arguments.out / "curve.svg",
               curve_svg(curves, fmt::format("{}. {} bursts{}{}.",
                                             experiment::provenance_of(curves.front().source),
                                             arguments.is_of_signalling ? "Signalling" : "Voice",
                                             settings.empty() ? "" : ", with ", settings)));
}

}  // namespace

int curve(const CurveArguments& arguments) {
  nlohmann::json record;
  experiment::CurveOptions options = options_of(arguments, channel_of(arguments.overrides, record));
  std::vector<std::string> changes = arguments.overrides;
  std::erase_if(changes,
                [](const std::string& each) { return !lower_case(each).starts_with("profile"); });
  std::vector<std::pair<const flowgraphs::Profile*, std::optional<experiment::lab::Casting>>> jobs;
  for (const std::string& name : arguments.profiles) {
    const flowgraphs::Profile& profile = settings::find_profile(name, changes);
    jobs.emplace_back(&profile, arguments.lab.empty()
                                    ? std::nullopt
                                    : std::optional(experiment::cast_for_curve(
                                          experiment::lab::read_lab(arguments.lab), profile)));
  }
  if (!arguments.overwrites) {
    for (const char* name : {"curve.csv", "curve.json", "curve.svg"}) {
      refuse_to_overwrite(arguments.out / name);
    }
  }
  make_folder(arguments.out);
  options.stop = stop_on_signals();
  never_wait_for_readers();
  StatusLine status;
  options.on_progress = [&](double margin_db, int sent) {
    if (status.is_due()) {
      status.show(fmt::format("{} bursts at a margin of {:g} dB", sent, margin_db));
    }
  };
  std::vector<LossCurve> plotted;
  auto curves = CurveJson::array();
  std::optional<std::string> failure;
  for (const auto& [profile, casting] : jobs) {
    const LossCurve traced =
        casting ? lab_curve(*casting, options, std::bind_front(&StatusLine::interrupt, &status))
                : emulated_curve(*profile, options);
    status.clear();
    curves.push_back(curve_json(traced, record.at("channel")));
    write_curves(arguments.out, curves);
    if (!traced.points.empty()) {
      plotted.push_back(traced);
      write_plot(arguments, plotted);
    }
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
