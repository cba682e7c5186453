#include <nlohmann/json.hpp>
#include "cli/commands.hpp"
#include "cli/plain_modem.hpp"
#include "cli/terminal.hpp"
#include "core/error.hpp"
#include "core/hex.hpp"
#include "core/text.hpp"
#include "flowgraphs/profile.hpp"
#include "observe/recordings/eavesdropper.hpp"
#include "observe/recordings/scan.hpp"
#include "phy/margin_bound.hpp"
#include "phy/receiver/receiver.hpp"
#include "phy/transmitter/modulator.hpp"
#include "radio/recording/sigmf.hpp"
#include "settings/amplifier_keys.hpp"
#include "settings/key_file.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::cli {
namespace {

/// What is known of a burst from opening it: its event, less what the burst itself says.
nlohmann::ordered_json message_of(const std::string& line) {
  auto event = nlohmann::ordered_json::parse(line);
  for (const char* field : {"t_s", "node", "event", "margin_db", "margin_is_bound", "snr_db",
                            "cfo_hz", "level_dbfs", "on_air_s", "burst_tag", "body"}) {
    event.erase(field);
  }
  return event.contains("message") ? event
                                   : nlohmann::ordered_json{{"rejected", event.at("reason")}};
}

void print_json(const phy::ReceivedBurst& burst, bool is_clipped,
                const nlohmann::ordered_json& message) {
  fmt::print(
      R"({{"sample": {}, "payload": "{}", "snr_db": {:.2f}, "margin_db": {:.1f}, )"
      R"("cfo_hz": {:.1f}, "level_dbfs": {:.1f}{}{}{})"
      "\n",
      std::llround(burst.start_sample), to_hex(burst.payload), burst.snr_db, burst.margin_db,
      rounded(burst.cfo_hz, 1), burst.level_dbfs, is_clipped ? R"(, "clipped": true)" : "",
      phy::is_margin_bound(burst.margin_db, is_clipped) ? R"(, "margin_is_bound": true)" : "",
      message.is_null() ? "}" : ", " + message.dump().substr(1));
}

void print_row(const phy::ReceivedBurst& burst, bool is_clipped,
               const nlohmann::ordered_json& message, bool is_first) {
  if (is_first) {
    fmt::print("{:>10}  {:>6}  {:>9}  {:>7}  {}\n", "sample", "snr_db", "margin_db", "cfo_hz",
               message.is_null() ? "payload" : "message");
  }
  std::string content = message.is_null() ? to_hex(burst.payload) : message.value("message", "");
  for (const auto& [name, value] : message.items()) {
    if (name != "message" && !value.is_null() && value != false) {
      content +=
          fmt::format(" {}={}", name, value.is_string() ? value.get<std::string>() : value.dump());
    }
  }
  fmt::print("{:>10}  {:>6.1f}  {:>9}  {:>7}  {}{}\n", std::llround(burst.start_sample),
             burst.snr_db,
             phy::margin_text(burst.margin_db, phy::is_margin_bound(burst.margin_db, is_clipped)),
             std::lround(burst.cfo_hz), content, is_clipped ? "  clipped" : "");
}

void warn_of_faults(const observe::ScanResult& scan) {
  if (scan.is_mirrored) {
    print_warning(
        "I and Q were swapped in this recording, so its mirrored spectrum was decoded; for a radio "
        "that swaps them, set swap_iq = true under [radio]");
  }
  if (scan.clipped_samples > 0) {
    print_warning(fmt::format(
        "{} samples ({:.2g}%) are clipped, so the margins marked as clipped are not to be trusted; "
        "lower the gain",
        scan.clipped_samples,
        100 * static_cast<double>(scan.clipped_samples) / static_cast<double>(scan.samples)));
  }
}

}  // namespace

int tx(const TxArguments& arguments) {
  if (!arguments.plain.empty()) {
    return tx_plain(arguments);
  }
  if (arguments.bursts == 0) {
    throw InputError("--bursts is required, or else --mode fm or m17");
  }
  const flowgraphs::Profile& whole = settings::find_profile(arguments.profile);
  const phy::Profile& profile = whole.phy;
  const std::shared_ptr<const amplifier::Drive> drive =
      arguments.amplifier.empty()
          ? nullptr
          : settings::drive_for(
                profile, amplifier::Amplifier::read(arguments.amplifier),
                {arguments.back_off_db.value_or(amplifier::DriveSettings().back_off_db),
                 arguments.linearises});
  radio::SigmfWriter recording(arguments.out, whole.reference, arguments.overwrites);
  phy::Modulator modulator(profile);
  Random random(arguments.seed);
  const std::vector<Sample> silence(profile.burst_samples(profile.voice) / 2);
  const auto longest_gap = static_cast<int>(silence.size());
  for (std::int64_t burst = 0; burst < arguments.bursts; ++burst) {
    // Uneven gaps, so that a receiver under test cannot profit from a rhythm.
    recording.write(std::span(silence).first(random.integer(longest_gap / 2, longest_gap)));
    const Bytes payload = random.bytes(profile.voice.payload_bytes);
    const std::span<const Sample> made = modulator.modulate(payload);
    std::vector<Sample> samples(made.begin(), made.end());
    if (drive) {
      drive->apply(samples);
    }
    recording.annotate(recording.written(), samples.size(), payload);
    recording.write(samples);
  }
  recording.write(silence);
  recording.flush();
  const std::string file = recording.data_path().string();
  if (arguments.prints_json) {
    const nlohmann::ordered_json json{{"bursts", arguments.bursts},
                                      {"profile", profile.name},
                                      {"payload_bytes", profile.voice.payload_bytes},
                                      {"file", well_formed(file)}};
    fmt::print("{}\n", json.dump(2));
  } else {
    fmt::print("Wrote {} {} bursts of {} bytes to {}\n", arguments.bursts, profile.name,
               profile.voice.payload_bytes, file);
  }
  return exit_done;
}

int rx(const RxArguments& arguments) {
  if (!arguments.plain.empty()) {
    return rx_plain(arguments);
  }
  if (!arguments.speech.empty() && arguments.key_file.empty()) {
    throw InputError("--speech requires --key, or else --mode fm or m17");
  }
  radio::Recording recording = radio::open_recording(arguments.file, arguments.format);
  const double rate_hz = recording.rate_hz = arguments.rate_hz.value_or(recording.rate_hz);
  const std::string named = arguments.profile.empty() ? recording.profile : arguments.profile;
  const flowgraphs::Profile& profile =
      arguments.profile.empty() ? settings::stored_profile(named.empty() ? "wide" : named)
                                : settings::find_profile(named);
  std::optional<observe::Eavesdropper> eavesdropper;
  if (!arguments.key_file.empty()) {
    for (const std::filesystem::path& input :
         {arguments.file, arguments.key_file, std::filesystem::path(recording.name)}) {
      refuse_to_write_over_input(arguments.speech, input);
    }
    if (!arguments.overwrites) {
      refuse_to_overwrite(arguments.speech);
    }
    eavesdropper.emplace(profile, settings::KeyFile::read(arguments.key_file).key,
                         arguments.speech);
  }

  std::int64_t bursts = 0;
  const auto print = [&](const phy::ReceivedBurst& burst, bool is_clipped) {
    nlohmann::ordered_json message;
    if (eavesdropper) {
      message = message_of(eavesdropper->handle_burst(burst.start_sample / rate_hz, burst));
    }
    arguments.prints_json ? print_json(burst, is_clipped, message)
                          : print_row(burst, is_clipped, message, bursts == 0);
    ++bursts;
  };
  const observe::ScanResult scan = observe::scan_recording(
      std::move(recording),
      {profile.phy, arguments.carrier_search_hz.value_or(phy::default_carrier_search_hz),
       arguments.offset_hz},
      print, print_warning);
  if (eavesdropper) {
    eavesdropper->finish(static_cast<double>(scan.samples) / rate_hz);
  }
  flush_results();
  warn_of_faults(scan);
  print_notice(fmt::format("{} {} bursts in {} samples", bursts, profile.phy.name, scan.samples));
  if (bursts == 0 && named.empty()) {
    print_notice("the recording names no profile; if it is not wide, give --profile");
  }
  if (bursts == 0) {
    suggest_options(scan.undecoded, rate_hz, arguments.offset_hz.value_or(0));
  }
  return exit_done;
}

}  // namespace talkaround::cli
