#include "amplifier/drive.hpp"
#include "cli/commands.hpp"
#include "cli/grammar.hpp"
#include "cli/team_commands.hpp"
#include "core/frequency.hpp"
#include "phy/receiver/receiver.hpp"

namespace talkaround::cli {
namespace {

CLI::Validator frequency(double lowest_hz, double highest_hz) {
  const auto convert = [=](std::string& text) -> std::string {
    const std::optional<double> hz = parse_frequency_hz(text);
    if (!hz || *hz < lowest_hz || *hz > highest_hz) {
      return fmt::format("{} is not a frequency from {} to {} Hz", text, lowest_hz, highest_hz);
    }
    text = fmt::format("{}", *hz);
    return "";
  };
  return {convert, ""};
}

void add_file_commands(Grammar& grammar) {
  auto [check_parser, checked] =
      grammar.add("check", "Validate scenarios, radio files, lab files or keys in full", check);
  add_positional(check_parser, "FILE", checked.files, "Each is checked alone");
  add_value(check_parser, "--hw", "FILE", checked.stacked, "Radio files, checked as one stack");
  add_overrides(check_parser, checked.overrides);

  auto [key_parser, key] = grammar.add("keygen", "Make a new group key", keygen);
  key_parser.add_option("--out", key.out, "A new file for it (default: standard output)")
      ->type_name("FILE");
}

void add_team_commands(Grammar& grammar) {
  auto [parser, team] =
      grammar.add("enrol", "Make a team's keys, so that a lost radio can be withdrawn", enrol);
  add_positional(parser, "RADIO", team.radios, "A name, or NAME=ID")->required();
  add_value(parser, "--may-withdraw", "NAME", team.withdrawers,
            "A radio that may withdraw others. Give as few as will do")
      ->required()
      ->delimiter(',')
      ->allow_extra_args(false);
  add_value(parser, "--out", "DIR", team.out, "A new folder, with one for each radio")->required();
  add_preset(parser, "--group", "NAME", team.group, "The group's name");
  parser.add_flag("--json", team.prints_json, "Print the radios as JSON");

  auto [tracks_parser, day] =
      grammar.add("tracks", "Export the positions in event logs as GPX or GeoJSON", tracks);
  add_positional(tracks_parser, "LOG", day.logs, "From node --events, or a run's events.jsonl")
      ->required();
  add_value(tracks_parser, "--out", "FILE", day.outs,
            "NAME.gpx or NAME.geojson. It may be repeated")
      ->required()
      ->allow_extra_args(false);
  tracks_parser.add_flag("--overwrite", day.overwrites, "Replace those files");
  tracks_parser.add_flag("--json", day.prints_json, "Print the list of tracks as JSON");
}

void add_recording_options(CLI::App& parser, auto& arguments) {
  add_positional(parser, "FILE", arguments.file,
                 "SigMF, a SigMF archive, IQ WAV, bare samples, or - for standard input")
      ->required();
  auto* rate =
      add_value(parser, "--rate", "HZ", arguments.rate_hz, "Samples a second (default: the file's)")
          ->transform(frequency(1, 1e9));
  add_value(parser, "--format", "NAME", arguments.format,
            "Of bare samples: cf32, ci32, ci16, ci8, cu8, and _be for big-endian")
      ->needs(rate);
}

void add_measure_command(Grammar& grammar) {
  auto [parser, arguments] =
      grammar.add("measure", "Measure a transmitter in a recording, against a mask", measure);
  add_recording_options(parser, arguments);
  add_value(parser, "--profile", "NAME", arguments.profile,
            "For the error vector and the channel (default: the recording's, if any)");
  add_value(parser, "--mask", "NAME", arguments.mask,
            "fcc-b, fcc-c, fcc-d, fcc-90.221, or a mask file");
  add_preset(parser, "--power-dbm", "DBM", arguments.power_dbm,
             "The transmitter's, on which some limits depend")
      ->check(within(-60, 90));
  add_preset(parser, "--offset-hz", "HZ", arguments.offset_hz,
             "The channel's distance from the centre")
      ->transform(frequency(-1e9, 1e9));
  auto* spacing = add_value(parser, "--spacing-hz", "HZ", arguments.spacing_hz,
                            "To the next channel (default: the profile's, or the mask's)")
                      ->transform(frequency(1e3, 1e7));
  add_value(parser, "--width-hz", "HZ", arguments.width_hz,
            "Of that channel (default: 8500 at 12500, else 72% of the spacing)")
      ->transform(frequency(500, 1e7))
      ->needs(spacing);
  add_value(parser, "--amplifier", "FILE", arguments.amplifier,
            "First pass the recording through the amplifier of this table");
  add_value(parser, "--plot,--out", "FILE", arguments.plot,
            "Draw the spectrum and the mask as SVG");
  parser.add_flag("--overwrite", arguments.overwrites, "Replace that file");
  parser.add_flag("--json", arguments.prints_json, "Print the figures as JSON");
}

void add_modem_commands(Grammar& grammar) {
  auto [tx_parser, sent] =
      grammar.add("tx", "Write random voice bursts, FM or M17 to a SigMF recording", tx);
  auto* sent_mode = add_plain_options(tx_parser, sent.plain, PlainUse::sends,
                                      "Send speech as such a radio does, in place of bursts");
  add_value(tx_parser, "--audio", "FILE", sent.audio, "That speech (default: the built-in one)")
      ->needs(sent_mode);
  add_value(tx_parser, "--bursts", "N", sent.bursts, "How many to write, REQUIRED without --mode")
      ->check(within(1, 100'000'000));
  tx_parser.add_option("--out", sent.out, "NAME.sigmf-data and NAME.sigmf-meta")
      ->required()
      ->type_name("NAME");
  add_preset(tx_parser, "--profile", "NAME", sent.profile, "A built-in profile, or a profile file");
  add_preset(tx_parser, "--seed", "N", sent.seed, "Of their random contents")
      ->check(CLI::NonNegativeNumber.description(""));
  auto* table = add_value(tx_parser, "--amplifier", "FILE", sent.amplifier,
                          "Write what would drive the amplifier of this table");
  add_value(tx_parser, "--back-off-db", "DB", sent.back_off_db,
            "Its mean output under saturation (default: 10)")
      ->check(within(amplifier::least_back_off_db, amplifier::most_back_off_db))
      ->needs(table);
  tx_parser.add_flag("--linearise", sent.linearises, "Reduce the peaks, and predistort")
      ->needs(table);
  tx_parser.add_flag("--overwrite", sent.overwrites, "Replace an earlier recording");
  tx_parser.add_flag("--json", sent.prints_json, "Say what was written as JSON");
  for (const char* of_bursts : {"--bursts", "--profile", "--seed", "--amplifier"}) {
    sent_mode->excludes(of_bursts);
  }

  auto [rx_parser, heard] = grammar.add("rx", "Decode the bursts, FM or M17 in a recording", rx);
  add_recording_options(rx_parser, heard);
  auto* heard_mode = add_plain_options(rx_parser, heard.plain, PlainUse::listens,
                                       "Listen as such a radio does, in place of finding bursts");
  add_value(rx_parser, "--profile", "NAME", heard.profile,
            "Default: the recording's, or else wide");
  add_value(rx_parser, "--carrier-search-hz", "HZ", heard.carrier_search_hz,
            "To each side (default: 5000)")
      ->transform(frequency(0, phy::widest_carrier_search_hz));

  add_value(rx_parser, "--offset-hz", "HZ", heard.offset_hz,
            "The channel's distance from the centre (default: search, or 0 with --mode)")
      ->transform(frequency(-1e9, 1e9));
  rx_parser.add_option("--key", heard.key_file, "List the messages of this group")
      ->type_name("FILE");
  rx_parser
      .add_option("--speech", heard.speech, "Write the speech to a WAV file, with --key or --mode")
      ->type_name("FILE");
  rx_parser.add_flag("--overwrite", heard.overwrites, "Replace that file");
  rx_parser.add_flag("--json", heard.prints_json,
                     "Print a line of JSON for each burst or transmission");
  for (const char* of_bursts : {"--profile", "--carrier-search-hz", "--key"}) {
    heard_mode->excludes(of_bursts);
  }
}

}  // namespace

void add_file_family(Grammar& grammar) {
  add_file_commands(grammar);
  add_team_commands(grammar);
  add_modem_commands(grammar);
  add_measure_command(grammar);
}

}  // namespace talkaround::cli
