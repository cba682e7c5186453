#include <nlohmann/json.hpp>

#include "cli/live_arguments.hpp"
#include "core/files.hpp"
#include "live/amplifier_check.hpp"
#include "live/radio_checks.hpp"
#include "live/real_time.hpp"
#include "phy/margin_bound.hpp"

namespace talkaround::cli {
namespace {

// Only for looking at a radio, which sends nothing.
constexpr double probing_frequency_hz = 450e6;

constexpr double clipping_peak = 0.98;

double milliseconds(Duration span) { return 1e3 * to_seconds(span); }

void require_device(const settings::RadioFile& file) {
  if (!file.has_device()) {
    throw InputError(
        "this command is for a USRP or another real radio; to try it without one, use "
        "hw-configs/virtual-usrp.toml");
  }
  file.require_radio();
}

/// A radio at the priority that a node would give it, so that it is measured as it will be used.
class RadioUnderTest {
 public:
  explicit RadioUnderTest(const radio::RadioSettings& chosen)
      : radio_(radio::driver_of(chosen).open_device(chosen, print_notice), chosen) {
    if (!priority_.is_granted()) {
      print_notice(std::string(live::no_real_time_notice));
    }
  }

  radio::DeviceRadio& radio() { return radio_; }

 private:
  live::RealTimePriority priority_;
  radio::DeviceRadio radio_;
};

/// So that it hears what it sends.
radio::RadioSettings looped(settings::RadioFile file) {
  require_device(file);
  file.require_transmitter();
  if (!file.traits.receive_only_antenna.empty()) {
    file.radio.rx_antenna = file.traits.receive_only_antenna;
  }
  return file.radio;
}

void save(const std::string& text, const std::filesystem::path& file) {
  if (!file.empty()) {
    OutputFile out(file);
    out.write(text);
    out.flush();
  }
}

void calibrate_amplifier(const settings::RadioFile& file, const CalibrateArguments& arguments,
                         const std::stop_token& stop) {
  RadioUnderTest tested(looped(file));
  const auto [amplifier, has_saturated, error_db] =
      live::measure_amplifier(tested.radio(),
                              {arguments.up_to_dbfs.value_or(0),
                               file.levels.offset_db + arguments.attenuation_db.value_or(0)},
                              stop);
  const bool is_in_dbm = file.levels.unit == "dBm" && arguments.attenuation_db;
  nlohmann::ordered_json json{{"tx_gain_db", file.radio.tx_gain_db},
                              {"has_saturated", has_saturated},
                              {"is_in_dbm", is_in_dbm},
                              {"error_db", rounded(error_db, 1)}};
  for (const auto& [input_dbfs, output_dbm, phase_deg] : amplifier.points()) {
    json["points"].push_back(
        {{"input_dbfs", input_dbfs}, {"output_dbm", output_dbm}, {"phase_deg", phase_deg}});
  }
  fmt::print("{}", arguments.prints_json ? json.dump(2) + '\n' : amplifier.csv());
  save(amplifier.csv(), arguments.out);
  print_notice(
      fmt::format("The table holds at tx_gain_db = {:g}. Its noise is {:.0f} dB under its top.",
                  file.radio.tx_gain_db, -error_db));
  if (!is_in_dbm) {
    print_notice(
        "output_dbm is right only in its steps, which is all that linearising needs. For true dBm, "
        "stack the result of `calibrate level`, and give --attenuation-db.");
  }
  if (!has_saturated) {
    print_warning(
        "the output was still rising at the highest drive, so back_off_db will count from there; "
        "raise tx_gain_db to reach saturation");
  }
}

std::string calibrate_delay(const settings::RadioFile& file, const std::stop_token& stop) {
  RadioUnderTest tested(looped(file));
  const auto measured = live::measure_pipeline_delay(tested.radio(), file.node, stop);
  return fmt::format(
      "# {} of {} bursts came back, with {} dB of margin.\n[radio]\npipeline_delay_us = "
      "{:.1f}\n",
      measured.bursts_heard, measured.bursts_sent,
      phy::margin_text(measured.margin_db, phy::is_margin_bound(measured.margin_db)),
      1e3 * milliseconds(measured.pipeline_delay));
}

std::string calibrate_level(settings::RadioFile file, double level_dbm,
                            const std::stop_token& stop) {
  require_device(file);
  file.radio.may_transmit = false;
  const live::StreamCheck check = live::check_stream(RadioUnderTest(file.radio).radio(), 1s, stop);
  if (check.peak > clipping_peak) {
    throw RunError("the receiver clips; lower the generator's level");
  }
  // A carrier's peak is its RMS level. Noise peaks 10 dB above its own.
  if (2 * power_to_db(check.peak) > check.level_dbfs + 3) {
    throw RunError(
        "at {:.1f} dBFS the receiver sees noise, not a steady carrier; check the generator's "
        "frequency and cable, or raise its level",
        check.level_dbfs);
  }
  return fmt::format(
      "# {:g} dBm read as {:.2f} dBFS.\n[calibration]\nfull_scale_dbm = {:.2f}\nrx_gain_db = "
      "{}\nfrequency_hz = {}\n",
      level_dbm, check.level_dbfs, level_dbm - check.level_dbfs, file.radio.rx_gain_db,
      file.radio.frequency_hz);
}

}  // namespace

int probe(const ProbeArguments& arguments) {
  const std::stop_token stop = stop_on_signals();
  settings::RadioFile file = load_radio_file(arguments.radio);
  file.radio.may_transmit = false;
  if (file.radio.frequency_hz == 0) {
    file.radio.frequency_hz = probing_frequency_hz;
  }
  require_device(file);
  RadioUnderTest tested(file.radio);
  fmt::print("{}\n", format_table(tested.radio().device().describe(), "<<"));
  flush_results();

  const live::StreamCheck check =
      live::check_stream(tested.radio(), from_seconds(arguments.duration_s), stop);
  radio::Description rows{
      {"received",
       fmt::format("{:g} s at {:g} MHz", arguments.duration_s, file.radio.frequency_hz / 1e6)},
      {"level",
       fmt::format("{:.1f} {}{}", check.level_dbfs + file.levels.offset_db, file.levels.unit,
                   check.peak > clipping_peak ? ", clipping: lower rx_gain_db" : "")},
      {"overflows", std::to_string(tested.radio().counters().overflows)},
      {"restarts", std::to_string(tested.radio().counters().restarts)}};
  if (check.lag) {
    rows.push_back(
        {"lag", fmt::format("{:.2f} ms as a rule, {:.2f} ms at worst",
                            milliseconds(check.lag->usual), milliseconds(check.lag->worst))});
    rows.push_back({"recommended", fmt::format("transmit_lead_ms = {:g} (it is {:g})",
                                               milliseconds(check.lag->recommended_lead),
                                               milliseconds(file.radio.transmit_lead))});
  } else {
    rows.push_back({"lag", "unknown, since the host cannot read this radio's clock"});
  }
  fmt::print("{}", format_table(rows, "<<"));
  return exit_done;
}

int calibrate(const CalibrateArguments& arguments) {
  const std::stop_token stop = stop_on_signals();
  if ((arguments.quantity == "level") != arguments.level_dbm.has_value()) {
    throw InputError(
        "--dbm, the level at the radio's connector, goes with `calibrate level`, which needs it");
  }
  const bool is_of_amplifier = arguments.quantity == "amplifier";
  if (!is_of_amplifier &&
      (arguments.attenuation_db || arguments.up_to_dbfs || arguments.prints_json)) {
    throw InputError("--attenuation-db, --up-to-dbfs and --json go with `calibrate amplifier`");
  }
  if (!arguments.out.empty() && !arguments.overwrites) {
    refuse_to_overwrite(arguments.out);
  }
  const settings::RadioFile file = load_radio_file(arguments.radio);
  if (is_of_amplifier) {
    calibrate_amplifier(file, arguments, stop);
    return exit_done;
  }
  const std::string text =
      fmt::format("format = {}\n\n{}", settings::radio_file_format,
                  arguments.level_dbm ? calibrate_level(file, *arguments.level_dbm, stop)
                                      : calibrate_delay(file, stop));
  fmt::print("{}", text);
  save(text, arguments.out);
  return exit_done;
}

}  // namespace talkaround::cli
