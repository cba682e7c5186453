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

void add_modem_commands(Grammar& grammar) {
  auto [tx_parser, sent] = grammar.add("tx", "Write random voice bursts to a SigMF recording", tx);
  add_value(tx_parser, "--bursts", "N", sent.bursts, "How many to write")
      ->required()
      ->check(within(1, 100'000'000));
  tx_parser.add_option("--out", sent.out, "NAME.sigmf-data and NAME.sigmf-meta")
      ->required()
      ->type_name("NAME");
  add_preset(tx_parser, "--profile", "NAME", sent.profile, "A built-in profile, or a profile file");
  add_preset(tx_parser, "--seed", "N", sent.seed, "Of their random contents")
      ->check(CLI::NonNegativeNumber.description(""));
  tx_parser.add_flag("--overwrite", sent.overwrites, "Replace an earlier recording");

  auto [rx_parser, heard] = grammar.add("rx", "Find and decode the bursts in a recording", rx);
  add_positional(rx_parser, "FILE", heard.file,
                 "SigMF, a SigMF archive, IQ WAV, bare samples, or - for standard input")
      ->required();
  add_value(rx_parser, "--profile", "NAME", heard.profile,
            "Default: the recording's, or else wide");
  add_value(rx_parser, "--carrier-search-hz", "HZ", heard.carrier_search_hz,
            "To each side (default: 5000)")
      ->transform(frequency(0, phy::widest_carrier_search_hz));
  auto* rate =
      add_value(rx_parser, "--rate", "HZ", heard.rate_hz, "Samples a second (default: the file's)")
          ->transform(frequency(1, 1e9));
  add_value(rx_parser, "--format", "NAME", heard.format,
            "Of bare samples: cf32, ci32, ci16, ci8, cu8, and _be for big-endian")
      ->needs(rate);
  add_value(rx_parser, "--offset-hz", "HZ", heard.offset_hz,
            "The channel's distance from the centre (default: search)")
      ->transform(frequency(-1e9, 1e9));
  auto* key = rx_parser.add_option("--key", heard.key_file, "List the messages of this group")
                  ->type_name("FILE");
  rx_parser.add_option("--speech", heard.speech, "Write its speech to a WAV file")
      ->needs(key)
      ->type_name("FILE");
  rx_parser.add_flag("--overwrite", heard.overwrites, "Replace that file");
  rx_parser.add_flag("--json", heard.prints_json, "Print a line of JSON for each burst");
}

}  // namespace

void add_file_family(Grammar& grammar) {
  add_file_commands(grammar);
  add_team_commands(grammar);
  add_modem_commands(grammar);
}

}  // namespace talkaround::cli
