#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "core/files.hpp"
#include "experiment/measure/emission_plot.hpp"
#include "phy/transmitter/spectrum.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::cli {
namespace {

using experiment::EmissionReport;
using experiment::NextChannel;

constexpr int measurement_format = 1;
constexpr std::string_view no_certification =
    "This is no certification: it shows only what the recording holds.";

experiment::TestSettings test_settings_of(const MeasureArguments& arguments,
                                          const radio::Recording& recording) {
  experiment::TestSettings test;
  if (!arguments.mask.empty()) {
    test.mask = experiment::find_mask(arguments.mask, arguments.power_dbm);
  }
  if (!arguments.profile.empty()) {
    test.profile = &settings::find_profile(arguments.profile).phy;
  } else if (!recording.profile.empty()) {
    test.profile = &settings::stored_profile(recording.profile).phy;
  }
  if (arguments.spacing_hz) {
    test.next_channel = {
        *arguments.spacing_hz,
        arguments.width_hz.value_or(NextChannel::at(*arguments.spacing_hz).width_hz)};
  } else if (test.profile != nullptr) {
    test.next_channel =
        NextChannel::beside(phy::BurstSpectrum(*test.profile).occupied_bandwidth_hz());
  } else if (test.mask && test.mask->spacing_hz) {
    test.next_channel = NextChannel::at(*test.mask->spacing_hz);
  }
  return test;
}

/// With no channel to go by, it may be as wide as the recording.
double needed_reach_hz(const experiment::TestSettings& test) {
  if (!test.next_channel) {
    return std::numeric_limits<double>::infinity();
  }
  return std::max(test.next_channel->spacing_hz + test.next_channel->width_hz,
                  test.mask ? 1.1 * test.mask->furthest_hz() : 0);
}

nlohmann::ordered_json emission_json(const EmissionReport& report,
                                     const MeasureArguments& arguments) {
  const auto figure = [](std::optional<double> value, int decimals) {
    return value ? nlohmann::ordered_json(rounded(*value, decimals)) : nullptr;
  };
  nlohmann::ordered_json json{
      {"format", measurement_format},
      {"bursts", report.bursts},
      {"decoded_bursts", report.decoded_bursts},
      {"occupied_bandwidth_hz", figure(report.occupied_bandwidth_hz, 0)},
      {"adjacent_dbc", figure(report.adjacent_dbc, 2)},
      {"adjacent_is_bound", report.adjacent_is_bound},
      {"adjacent_noise_dbc", figure(report.adjacent_noise_dbc, 1)},
      {"spacing_hz", report.next_channel.spacing_hz},
      {"width_hz", report.next_channel.width_hz},
      {"peak_to_mean_db", figure(report.peak_to_mean_db, 2)},
      {"evm_percent", figure(report.evm_percent, 2)},
      {"evm_is_bound", report.evm_is_bound},
      {"frequency_error_hz", figure(report.frequency_error_hz, 1)},
      {"mask", nullptr},
      {"power_dbm", arguments.power_dbm},
      // Rounded down, so that a miss never reads as 0.
      {"mask_margin_db",
       figure(report.mask_margin_db ? std::optional(*report.mask_margin_db - 0.005) : std::nullopt,
              2)},
      {"mask_margin_is_bound", report.mask_margin_is_bound},
      {"mask_worst_offset_hz", figure(report.mask_worst_offset_hz, 0)},
      {"verdict", nullptr},
      {"notes", report.notes}};
  json["notes"].push_back(no_certification);
  if (report.verdict) {
    json["mask"] = arguments.mask;
    json["verdict"] = name_in(experiment::mask_verdict_names, *report.verdict);
  }
  return json;
}

void print_emission(const EmissionReport& report, const experiment::TestSettings& test,
                    double power_dbm) {
  std::vector<std::vector<std::string>> rows{{"bursts", std::to_string(report.bursts)}};
  const auto add = [&](const char* name, std::optional<double> value, int decimals,
                       const std::string& after, std::string_view bound = "") {
    rows.push_back(
        {name, value ? fmt::format("{}{:.{}f}{}", bound, rounded(*value, decimals), decimals, after)
                     : "not measured"});
  };
  add("occupied bandwidth", report.occupied_bandwidth_hz, 0, " Hz, for 99% of the power");
  add("next channel", report.adjacent_dbc, 1,
      fmt::format(" dBc, {:g} kHz away and {:g} kHz wide", report.next_channel.spacing_hz / 1e3,
                  report.next_channel.width_hz / 1e3),
      report.adjacent_is_bound ? "at most " : "");
  add("noise there", report.adjacent_noise_dbc, 1, " dBc");
  add("peak to mean", report.peak_to_mean_db, 1, " dB");
  add("error vector", report.evm_percent, 2,
      fmt::format("%, over {} bursts", report.decoded_bursts),
      report.evm_is_bound ? "at most " : "");
  add("frequency error", report.frequency_error_hz, 0,
      report.decoded_bursts > 0 ? " Hz" : " Hz, by the centre of its power");
  if (test.mask && report.verdict) {
    rows.push_back({"mask", fmt::format("{}, at {:g} dBm", test.mask->title, power_dbm)});
    add("margin", report.mask_margin_db, 2,
        fmt::format(" dB, at {:+.1f} kHz", report.mask_worst_offset_hz.value_or(0) / 1e3),
        report.mask_margin_is_bound ? "at least " : "");
    rows.push_back(
        {"verdict", std::string(name_in(experiment::mask_verdict_names, *report.verdict))});
  }
  fmt::print("{}\n", format_table(rows, "<<"));
  for (const std::string& note : report.notes) {
    fmt::print("{}\n", note);
  }
  fmt::print("{}\n", no_certification);
}

}  // namespace

int measure(const MeasureArguments& arguments) {
  radio::Recording recording = radio::open_recording(arguments.file, arguments.format);
  recording.rate_hz = arguments.rate_hz.value_or(recording.rate_hz);
  for (const std::filesystem::path& input :
       {arguments.file, arguments.amplifier, std::filesystem::path(arguments.mask),
        std::filesystem::path(recording.name)}) {
    refuse_to_write_over_input(arguments.plot, input);
  }
  if (!arguments.overwrites) {
    refuse_to_overwrite(arguments.plot);
  }
  const experiment::TestSettings test = test_settings_of(arguments, recording);
  std::string name = arguments.file.filename();
  experiment::Capture capture =
      experiment::capture_of(std::move(recording), arguments.offset_hz, needed_reach_hz(test));
  if (!arguments.amplifier.empty()) {
    capture = amplified(std::move(capture), amplifier::Amplifier::read(arguments.amplifier));
    capture.notes.emplace_back("The amplifier is emulated from its table.");
    name += ", through an emulated amplifier";
  }
  const EmissionReport report = measure_emission(capture, test);
  if (arguments.prints_json) {
    fmt::print("{}\n", emission_json(report, arguments)
                           .dump(2, ' ', false, nlohmann::json::error_handler_t::replace));
  } else {
    print_emission(report, test, arguments.power_dbm);
  }
  if (!arguments.plot.empty()) {
    replace_file(arguments.plot, emission_svg(report, test.mask, name));
  }
  return report.verdict.value_or(experiment::MaskVerdict::pass) == experiment::MaskVerdict::pass
             ? exit_done
             : exit_failed;
}

}  // namespace talkaround::cli
