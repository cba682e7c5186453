#include "cli/commands.hpp"
#include "cli/grammar.hpp"
#include "cli/survey_analyses.hpp"
#include "flowgraphs/surveyor/surveyor.hpp"
#include "settings/command_keys.hpp"

namespace talkaround::cli {
namespace {

void add_radio_options(CLI::App& parser, RadioArguments& radio) {
  parser.add_option("--hw", radio.files, "A radio file. Later ones override earlier ones")
      ->required()
      ->allow_extra_args(false)
      ->type_name("FILE");
  add_overrides(parser, radio.overrides);
  add_shorthand(parser, radio.shorthands, "--frequency", "HZ", "radio.frequency_hz",
                "Such as 446.1MHz (default: the radio file's)");
  add_shorthand(parser, radio.shorthands, "--name", "NAME", "node.name",
                "The node's name, and on the loopback its site (default: the roster's, or the id)");
}

void add_transmit_flag(CLI::App& parser, RadioArguments& radio) {
  parser.add_flag_callback(
      "--transmit",
      [&radio] { radio.shorthands.emplace_back("--transmit", "radio.transmit=true"); },
      "Let a real radio transmit");
}

void add_member_options(CLI::App& parser, RadioArguments& radio,
                        std::optional<double>& duration_s) {
  add_radio_options(parser, radio);
  add_transmit_flag(parser, radio);
  add_shorthand(parser, radio.shorthands, "--id", "ID|NAME", "node.id",
                "From 1 to 4095 and unique in the group, or its name in the roster", false);
  add_shorthand(parser, radio.shorthands, "--key", "FILE", "node.key_file",
                "The group's key file, from keygen");
  add_value(parser, "--duration-s", "SECONDS", duration_s,
            "Stop after this long (default: at Ctrl-C)")
      ->check(within(0.001, 1e9));
}

CLI::Option* add_position(CLI::App& parser, std::vector<double>& degrees, const char* summary) {
  return parser.add_option("--position", degrees, summary)
      ->delimiter(',')
      ->expected(2)
      ->type_name("LAT,LON");
}

void add_position_options(CLI::App& parser, std::string& gpsd, std::vector<double>& degrees) {
  auto* moving = parser.add_option("--gpsd", gpsd, "Take positions from here, such as localhost")
                     ->type_name("HOST[:PORT]");
  add_position(parser, degrees, "Of a radio that stays put")->excludes(moving);
}

/// An option that gives a key of the request.
template <typename Value>
void add_key(CLI::App& parser, const std::string& option, const char* placeholder,
             const std::string& key, std::map<std::string, Value>& keys, const char* summary) {
  parser
      .add_option_function<Value>(
          option, [key, &keys](const Value& value) { keys[key] = value; }, summary)
      ->type_name(placeholder);
}

void add_node_command(Grammar& grammar) {
  auto [parser, arguments] =
      grammar.add("node", "Be one live radio, on hardware or on the loopback", node);
  add_member_options(parser, arguments.radio, arguments.duration_s);
  add_plain_options(parser, arguments.radio.shorthands, PlainUse::both,
                    "Be a plain radio of that kind, which needs no id or key");
  add_shorthand(parser, arguments.radio.shorthands, "--mic", "AUDIO", "audio.microphone",
                "default, none, device:NAME, file:PATH or pipe:PATH");
  add_shorthand(parser, arguments.radio.shorthands, "--speaker", "AUDIO", "audio.speaker",
                "Likewise");
  parser.add_option("--events", arguments.events, "Append every event to this file")
      ->type_name("FILE");
  parser.add_option("--socket", arguments.socket, "Listen for ctl here")->type_name("PATH");

  add_position_options(parser, arguments.gpsd, arguments.position_deg);
  add_serve_option(parser, arguments.serves_at);
  add_shorthand(parser, arguments.radio.shorthands, "--role", "ROLE", "node.role",
                "terminal (the default) or control");
  parser.add_option("--record", arguments.recording, "Save what it receives, as SigMF")
      ->type_name("NAME");
  parser.add_flag("--overwrite", arguments.overwrites, "Replace an earlier recording or capture");
  parser
      .add_option("--floor-pcap", arguments.floor_capture,
                  "A control node's floor exchange, or the mcptt floor's")
      ->type_name("FILE");
  parser.add_flag("--json", arguments.prints_json,
                  "Print calls, messages and alerts as lines of JSON, for scripts");
}

void add_bridge_command(Grammar& grammar) {
  auto [parser, arguments] =
      grammar.add("bridge", "Join a group to an FM or M17 channel, on a second radio", bridge);
  NodeArguments& terminal = arguments.terminal;
  RadioArguments& plain = arguments.plain;
  add_member_options(parser, terminal.radio, terminal.duration_s);
  add_value(parser, "--group", "NAME", arguments.group,
            "The group whose speech may leave unencrypted: its key file's name")
      ->required();
  add_value(parser, "--plain-hw", "FILE", plain.files, "As --hw, for the second radio")
      ->required()
      ->allow_extra_args(false);
  add_value(parser, "--plain-set", "KEY=VALUE", plain.overrides, "As --set, for it")
      ->allow_extra_args(false);
  add_shorthand(parser, plain.shorthands, "--plain-frequency", "HZ", "radio.frequency_hz",
                "The channel's (default: its radio file's)");
  add_shorthand(parser, plain.shorthands, "--plain-name", "NAME", "node.name",
                "On the loopback, its site (default: the mode)");
  add_plain_options(parser, plain.shorthands, PlainUse::both, "The channel's kind");
  add_value(parser, "--events", "FILE", terminal.events,
            "Append the terminal's events to this file");
  add_value(parser, "--socket", "PATH", terminal.socket, "Listen for ctl here");
  parser.add_flag("--json", terminal.prints_json, "Print both radios' calls as lines of JSON");
}

void add_ctl_command(Grammar& grammar) {
  auto [ctl_parser, control] = grammar.add("ctl", "Control a running node", ctl);
  std::vector<std::string> requests = settings::command_words();
  requests.insert(requests.begin(), {"press", "release", "status"});
  allow_only(
      ctl_parser.add_option("REQUEST", control.request, "What the node is to do")->required(),
      requests);
  add_key(ctl_parser, "MESSAGE", "", "text", control.texts, "For text");
  add_key(ctl_parser, "--status", "CODE", "status", control.numbers,
          "For status-message: 0 to 65535");
  add_key(ctl_parser, "--to", "ID|NAME", "to", control.identities,
          "One radio (default: the whole group)");
  add_key(ctl_parser, "--group", "NAME", "group", control.texts,
          "One of the node's groups (default: its first)");
  add_key(ctl_parser, "--at", "ID|NAME", "at", control.identities,
          "Switch this radio, over the air");
  add_key(ctl_parser, "--over", "GROUP", "over", control.texts,
          "The group whose key carries that order");
  add_key(ctl_parser, "--back-off-db", "DB", "back_off_db", control.numbers,
          "Below its usual power (default: 0)");
  add_key(ctl_parser, "--frequency", "HZ", "frequency_hz", control.texts,
          "For tune or an order, as 446.1MHz (an order's default: no change)");
  add_key(ctl_parser, "--priority", "0-3", "priority", control.numbers,
          "Of a press or an order (default: the node's setting)");
  ctl_parser.add_flag("--emergency", control.is_emergency, "For press: it outranks everything");
  ctl_parser.add_flag("--hold", control.holds,
                      "For press: talk only until this command or its caller ends");
  ctl_parser.add_flag("--quiet", control.is_quiet,
                      "For an order: mute the speaker, raise the microphone");
  add_position(ctl_parser, control.position_deg, "For alert, in place of the node's own");
  add_key(ctl_parser, "--of", "ID|NAME", "of", control.identities,
          "For withdraw: the lost radio. For alert-off: clear its alert, here only");
  auto* by_name =
      add_value(ctl_parser, "--node", "NAME", control.node, "Its name, if several are running");
  ctl_parser.add_option("--socket", control.socket, "Its socket")
      ->excludes(by_name)
      ->type_name("PATH");
  ctl_parser.add_flag("--json", control.prints_json, "Print the node's status as JSON");
}

void add_radio_commands(Grammar& grammar) {
  auto [probe_parser, probed] =
      grammar.add("probe", "Show what a radio offers, and recommend a transmit lead", probe);
  add_radio_options(probe_parser, probed.radio);
  add_preset(probe_parser, "--duration-s", "SECONDS", probed.duration_s, "How long to receive")
      ->check(within(0.1, 3600.0));

  auto [diagnose_parser, heard] = grammar.add(
      "diagnose", "Listen, and say why a radio hears its group badly or not at all", diagnose);
  add_radio_options(diagnose_parser, heard.radio);
  add_shorthand(diagnose_parser, heard.radio.shorthands, "--key", "FILE", "node.key_file",
                "The group's key file (default: the radio file's, or none is checked)");
  add_preset(diagnose_parser, "--duration-s", "SECONDS", heard.duration_s, "How long to listen")
      ->check(within(0.5, 60.0));
  diagnose_parser.add_flag("--json", heard.prints_json, "Print the findings as JSON");

  auto [parser, arguments] = grammar.add(
      "calibrate", "Measure a radio's pipeline delay, level in dBm or amplifier", calibrate);
  allow_only(parser.add_option("QUANTITY", arguments.quantity,
                               "level needs a generator, the others a cable loop (default: delay)"),
             {"delay", "level", "amplifier"});
  add_radio_options(parser, arguments.radio);
  add_transmit_flag(parser, arguments.radio);
  add_value(parser, "--dbm", "DBM", arguments.level_dbm,
            "The carrier's level at the connector; level needs it, and has no default")
      ->check(within(-150.0, 0.0));
  add_value(parser, "--attenuation-db", "DB", arguments.attenuation_db,
            "Between the amplifier and the receiver (default: 0)")
      ->check(within(0, 150));
  add_value(parser, "--up-to-dbfs", "DBFS", arguments.up_to_dbfs,
            "The most that the amplifier may be driven with (default: 0)")
      ->check(within(-40, 0));
  parser.add_option("--out", arguments.out, "Also save the radio file, or the amplifier's table")
      ->type_name("FILE");
  parser.add_flag("--overwrite", arguments.overwrites, "Replace that file");
  parser.add_flag("--json", arguments.prints_json, "Print the amplifier's table as JSON");
}

void add_survey_commands(Grammar& grammar) {
  CLI::App* parent = grammar.app.add_subcommand("survey", "Measure link margins in the field")
                         ->require_subcommand(1);
  for (const auto& [role, summary] : {std::pair("beacon", "Send beacons, and log the answers"),
                                      std::pair("answer", "Log a beacon, and beacon back"),
                                      std::pair("listen", "Log beacons, and send nothing")}) {
    auto [parser, arguments] = grammar.add(role, summary, survey, parent);
    arguments.role = role;
    add_serve_option(parser, arguments.serves_at);
    add_member_options(parser, arguments.radio, arguments.duration_s);
    add_value(parser, "--out", "CSV", arguments.out,
              fmt::format("Continued if it exists (default: {})", arguments.out.string()));
    auto* interval = add_preset(parser, "--interval-ms", "MILLISECONDS", arguments.interval_ms,
                                "Between beacons")
                         ->check(within(flowgraphs::shortest_beacon_interval_ms,
                                        flowgraphs::longest_beacon_interval_ms));
    add_value(parser, "--peer", "ID|NAME", arguments.peers,
              "Count this radio's beacons from the start")
        ->needs(interval);
    add_position_options(parser, arguments.gpsd, arguments.position_deg);
  }
  add_survey_analyses(*parent, grammar.selected);
}

void add_web_commands(Grammar& grammar) {
  auto [parser, arguments] = grammar.add("serve", "Run the web service with no radio", serve);
  add_positional(parser, "CONFIG", arguments.file, "A service file, with its users")->required();
  add_overrides(parser, arguments.overrides);
  parser.add_option("--listen", arguments.listen, "In place of web.listen")->type_name("HOST:PORT");

  auto [password_parser, password] =
      grammar.add("passwd", "Store the hash of a user's password", passwd);
  add_positional(password_parser, "USER", password.user, "As in a [[user]]")->required();
  password_parser.add_option("--file", password.file, "What web.password_file names")
      ->required()
      ->type_name("FILE");

  auto [certificate_parser, certificate] =
      grammar.add("certgen", "Make a self-signed certificate", certgen);
  certificate_parser.add_option("--out", certificate.out, "NAME.crt and NAME.key")
      ->required()
      ->type_name("NAME");
  add_value(certificate_parser, "--host", "HOST", certificate.hosts,
            "A name or address that browsers use");
}

}  // namespace

void add_live_family(Grammar& grammar) {
  add_node_command(grammar);
  add_bridge_command(grammar);
  add_ctl_command(grammar);
  add_radio_commands(grammar);
  add_survey_commands(grammar);
  add_web_commands(grammar);
}

}  // namespace talkaround::cli
