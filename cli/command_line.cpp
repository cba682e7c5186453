#include "cli/command_line.hpp"

#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/survey_analyses.hpp"
#include "core/error.hpp"
#include "core/frequency.hpp"
#include "core/names.hpp"
#include "core/version.hpp"
#include "flowgraphs/surveyor/surveyor.hpp"
#include "radio/loopback/hub_frame.hpp"
#include "settings/command_keys.hpp"

namespace talkaround::cli {
namespace {

/// The command line's grammar, and the command that it selected.
class Program {
 public:
  Program() {
    app_.set_version_flag("--version", fmt::format("talkaround {}", version()));
    app_.require_subcommand(1);
    add_scenario_commands();
    add_sweep_command();
    add_air_command();
    add_lab_commands();
    add_curve_command();
    add_node_command();
    add_ctl_command();
    add_radio_commands();
    add_survey_commands();
    add_web_commands();
    add_file_commands();
    add_modem_commands();
  }

  int execute(int argc, char** argv) {
    refuse_unknown_command(argc > 1 ? argv[1] : "");
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      if (argc == 1) {
        fmt::print(stderr, "{}", app_.help());
        return exit_bad_input;
      }
      return app_.exit(error) == 0 ? exit_done : exit_bad_input;
    }
    return selected_();
  }

 private:
  /// The arguments live as long as the command's callback.
  template <typename Arguments>
  std::pair<CLI::App&, Arguments&> add(const char* name, const char* summary,
                                       int (*command)(const Arguments&),
                                       CLI::App* parent = nullptr) {
    const auto arguments = std::make_shared<Arguments>();
    CLI::App* parser = (parent != nullptr ? parent : &app_)->add_subcommand(name, summary);
    parser->callback([=, this] { selected_ = [=] { return command(*arguments); }; });
    return {*parser, *arguments};
  }

  void refuse_unknown_command(const std::string& word) const {
    std::vector<std::string> names;
    for (const CLI::App* command : app_.get_subcommands({})) {
      names.push_back(command->get_name());
    }
    if (word.empty() || word.starts_with('-') || std::ranges::count(names, word) > 0) {
      return;
    }
    const std::string meant = nearest_name(word, names);
    throw InputError("there is no command \"{}\"; {}", word,
                     meant.empty() ? "see --help" : fmt::format("did you mean {}?", meant));
  }

  static void add_overrides(CLI::App& parser, std::vector<std::string>& overrides) {
    parser.add_option("--set", overrides, "Override a key, as in relay.policy=off")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
  }

  static void add_serve_option(CLI::App& parser, std::optional<std::string>& address) {
    parser.add_option("--serve", address, "Add the web service; a bare PORT is on 127.0.0.1")
        ->type_name("HOST:PORT");
  }

  static void add_scenario_options(CLI::App& parser, ScenarioArguments& scenario) {
    parser.add_option("--seed", scenario.seed, "The seed (default: the scenario's)")
        ->type_name("N");
    add_overrides(parser, scenario.overrides);
  }

  static CLI::Option* add_engine_option(CLI::App& parser, std::optional<std::string>& engine) {
    return parser.add_option("--engine", engine, "samples, or bursts for speed and large networks")
        ->type_name("NAME");
  }

  static void add_run_options(CLI::App& parser, RunArguments& arguments) {
    add_scenario_options(parser, arguments.scenario);
    add_engine_option(parser, arguments.scenario.engine);
    parser.add_flag("--audio", arguments.scenario.writes_audio,
                    "Code speech and write each speaker, in the bursts engine too");
    parser.add_option("--out", arguments.out, "Where the results go (default: runs/NAME-N)")
        ->type_name("DIR");
    parser.add_flag("--overwrite", arguments.overwrites, "Replace an earlier result in DIR");
    add_serve_option(parser, arguments.serves_at);
    parser.add_flag("--processes", arguments.uses_processes, "Give every node its own process")
        ->excludes("--serve");
    parser.add_option("--record", arguments.recorded, "Save what this node received, as SigMF")
        ->type_name("NODE")
        ->allow_extra_args(false);
    parser.add_option("--junit", arguments.junit, "Write the expectations' results as JUnit XML")
        ->type_name("FILE");
    parser.add_flag("--realtime", arguments.keeps_wall_time, "Keep to the wall clock");
    allow_only(add_preset(parser, "--radio", "", arguments.radio,
                          "virtual-usrp sends the nodes through libuhd"),
               {"loopback", "virtual-usrp"});
    parser.add_flag("--json", arguments.prints_json, "Print report.json in place of the tables");
    add_value(parser, "--lab", "FILE", arguments.lab, "Run it on the radios of this lab file")
        ->excludes("--serve", "--processes", "--record", "--realtime", "--radio");
  }

  static CLI::Validator frequency(double lowest_hz, double highest_hz) {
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

  void add_scenario_commands() {
    auto [demo_parser, demo] = add("demo", "Run a built-in call through a relay", run);
    add_run_options(demo_parser, demo);

    auto [parser, arguments] =
        add("run", "Run a scenario on the loopback, or on a lab's radios", run);
    add_positional(parser, "SCENARIO", arguments.scenario.file, "A scenario file")
        ->required()
        ->check(CLI::Validator(CLI::ExistingPath).description(""));
    add_run_options(parser, arguments);
  }

  void add_sweep_command() {
    auto [parser, arguments] =
        add("sweep", "Run a scenario over a grid of settings and seeds", run_sweep);
    auto* scenario = add_positional(parser, "SCENARIO", arguments.scenario,
                                    "Without it, the sweep in DIR goes on");
    parser.add_option("--out", arguments.out, "The sweep's folder")->required()->type_name("DIR");
    add_overrides(parser, arguments.overrides);
    parser.get_option("--set")->needs(scenario);
    parser
        .add_option("--vary", arguments.axes,
                    "An axis, as in relay.policy=off,flood or link.0.margin_db=0:30:2")
        ->type_name("KEY=A,B")
        ->allow_extra_args(false)
        ->needs(scenario);
    add_preset(parser, "--seeds", "N", arguments.seeds,
               "Each point runs with the seeds from 1 to this")
        ->needs(scenario);
    add_value(parser, "--parallel", "N", arguments.parallel,
              "Jobs at a time (default: one for each core)")
        ->check(within(1, 4096));
    auto* prepare = parser.add_flag("--prepare", arguments.only_prepares,
                                    "Only write the jobs, for Slurm or GNU Parallel");
    auto* merge =
        parser.add_flag("--merge", arguments.only_merges, "Only merge the results that there are")
            ->excludes(prepare);
    add_value(parser, "--job", "N", arguments.job, "Run only this job (default: all)")
        ->excludes(prepare, merge, scenario);
    add_preset(parser, "--count", "N", arguments.job_count, "With --job: this many jobs in a row")
        ->check(within(1, 1e9))
        ->needs("--job");
    add_engine_option(parser, arguments.engine)->needs(scenario);
    add_value(parser, "--lab", "FILE", arguments.lab,
              "Run it on the radios of this lab file, one job at a time")
        ->needs(scenario)
        ->excludes(prepare, "--parallel");
  }

  void add_lab_commands() {
    auto [parser, arguments] =
        add("report", "Make a report from the event logs of live nodes", report);
    add_positional(parser, "LOG", arguments.logs, "Each node's --events file")->required();
    add_value(parser, "--out", "DIR", arguments.out, "Where the results go (default: runs/logs-N)");
    parser.add_flag("--overwrite", arguments.overwrites, "Replace an earlier result in DIR");
    add_preset(parser, "--profile", "NAME", arguments.profile, "For logs that do not name theirs");
    parser.add_flag("--json", arguments.prints_json, "Print report.json in place of the tables");

    auto [loss_parser, loss] =
        add("attenuate", "Set a loss in a running air, as a lab's attenuator would", attenuate);
    add_positional(loss_parser, "FROM", loss.from, "The sender")->required();
    add_positional(loss_parser, "TO", loss.to, "The receiver")->required();
    add_positional(loss_parser, "LOSS_DB", loss.loss_db, "It is taken from the link's margin")
        ->required()
        ->check(within(0, 1000));
    add_value(loss_parser, "--socket", "FILE", loss.socket, "The air's --socket")->required();

    // Nobody types this one, so it is in no group of the help.
    add("lab-node", "Be one node of a lab; `run --lab` starts this on each host", lab_node)
        .first.group("");
  }

  void add_curve_command() {
    auto [parser, arguments] =
        add("curve", "Measure loss against level, emulated or on two radios", curve);
    add_value(parser, "--profile", "NAME", arguments.profiles, "It may be repeated")->required();
    add_value(parser, "--out", "DIR", arguments.out, "For curve.csv and curve.json")->required();
    parser.add_flag("--overwrite", arguments.overwrites, "Replace an earlier curve in DIR");
    add_value(parser, "--lab", "FILE", arguments.lab,
              "Its first radio sends, and its second listens");
    add_preset(parser, "--step-db", "DB", arguments.step_db, "Between points")
        ->check(within(0.1, 3));
    add_preset(parser, "--errors", "N", arguments.errors, "A point ends when this many are lost")
        ->check(within(10, 1e6));
    add_preset(parser, "--bursts", "N", arguments.bursts, "Or when this many have been sent")
        ->check(within(100, 1e7));
    parser.add_flag("--json", arguments.prints_json, "Print curve.json in place of the tables");
  }

  void add_air_command() {
    auto [parser, arguments] =
        add("air", "Run a scenario's channel, for nodes started by hand", air);
    add_positional(parser, "SCENARIO", arguments.scenario.file, "A scenario file")
        ->required()
        ->check(CLI::Validator(CLI::ExistingPath).description(""));
    add_scenario_options(parser, arguments.scenario);
    arguments.address = radio::default_hub_address;
    add_preset(parser, "--listen", "ADDRESS", arguments.address,
               "tcp://HOST:PORT, tcp://[IPV6]:PORT or ipc://PATH");
    add_value(parser, "--socket", "FILE", arguments.socket, "Take `attenuate` commands there");
    parser.add_flag("--wait", arguments.waits_for_all,
                    "Start when all nodes have joined, and fail if one is lost");
    parser.add_option("--key", arguments.key_file, "From keygen; needed beyond this machine")
        ->type_name("FILE");
    parser
        .add_option("--monitor", arguments.monitors,
                    "Publish a node's samples, for a ZMQ SUB Source")
        ->type_name("NODE=ADDRESS")
        ->allow_extra_args(false);
    parser
        .add_option("--inject", arguments.injectors, "Send a ZMQ PUSH Sink's samples from a node")
        ->type_name("NODE=ADDRESS")
        ->allow_extra_args(false);
    parser.add_flag("--endless", arguments.is_endless, "Ignore duration_s and run until Ctrl-C");
    add_value(parser, "--patience-s", "SECONDS", arguments.patience_s,
              "How long a node may hold the air up (default: 2, or 60 with --wait)")
        ->check(within(0.01, 86'400.0));
  }

  /// An option that stands for `--set KEY=VALUE`, and takes its value as it is typed.
  static void add_shorthand(CLI::App& parser, RadioArguments& radio, const std::string& option,
                            const char* placeholder, const std::string& key, const char* summary,
                            bool is_text = true) {
    const auto store = [=, &radio](const std::string& value) {
      radio.shorthands.emplace_back(
          option, is_text ? fmt::format("{}='''{}'''", key, value) : key + '=' + value);
    };
    parser.add_option_function<std::string>(option, store, summary)->type_name(placeholder);
  }

  static void add_radio_options(CLI::App& parser, RadioArguments& radio) {
    parser.add_option("--hw", radio.files, "A radio file. Later ones override earlier ones")
        ->required()
        ->allow_extra_args(false)
        ->type_name("FILE");
    add_overrides(parser, radio.overrides);
    add_shorthand(parser, radio, "--frequency", "HZ", "radio.frequency_hz",
                  "Such as 446.1MHz (default: the radio file's)");
    add_shorthand(
        parser, radio, "--name", "NAME", "node.name",
        "The node's name, and on the loopback its site (default: the roster's, or the id)");
  }

  static void add_transmit_flag(CLI::App& parser, RadioArguments& radio) {
    parser.add_flag_callback(
        "--transmit",
        [&radio] { radio.shorthands.emplace_back("--transmit", "radio.transmit=true"); },
        "Let a real radio transmit");
  }

  static void add_member_options(CLI::App& parser, RadioArguments& radio,
                                 std::optional<double>& duration_s) {
    add_radio_options(parser, radio);
    add_transmit_flag(parser, radio);
    add_shorthand(parser, radio, "--id", "ID|NAME", "node.id",
                  "From 1 to 4095 and unique in the group, or its name in the roster", false);
    add_shorthand(parser, radio, "--key", "FILE", "node.key_file",
                  "The group's key file, from keygen");
    add_value(parser, "--duration-s", "SECONDS", duration_s,
              "Stop after this long (default: at Ctrl-C)")
        ->check(within(0.001, 1e9));
  }

  static CLI::Option* add_position(CLI::App& parser, std::vector<double>& degrees,
                                   const char* summary) {
    return parser.add_option("--position", degrees, summary)
        ->delimiter(',')
        ->expected(2)
        ->type_name("LAT,LON");
  }

  static void add_position_options(CLI::App& parser, std::string& gpsd,
                                   std::vector<double>& degrees) {
    auto* moving = parser.add_option("--gpsd", gpsd, "Take positions from here, such as localhost")
                       ->type_name("HOST[:PORT]");
    add_position(parser, degrees, "Of a radio that stays put")->excludes(moving);
  }

  void add_node_command() {
    auto [parser, arguments] =
        add("node", "Be one live radio, on hardware or on the loopback", node);
    add_member_options(parser, arguments.radio, arguments.duration_s);
    add_shorthand(parser, arguments.radio, "--mic", "AUDIO", "audio.microphone",
                  "default, none, device:NAME, file:PATH or pipe:PATH");
    add_shorthand(parser, arguments.radio, "--speaker", "AUDIO", "audio.speaker", "Likewise");
    parser.add_option("--events", arguments.events, "Append every event to this file")
        ->type_name("FILE");
    parser.add_option("--socket", arguments.socket, "Listen for ctl here")->type_name("PATH");

    add_position_options(parser, arguments.gpsd, arguments.position_deg);
    add_serve_option(parser, arguments.serves_at);
    add_shorthand(parser, arguments.radio, "--role", "ROLE", "node.role",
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

  /// An option that gives a key of the request.
  template <typename Value>
  static void add_key(CLI::App& parser, const std::string& option, const char* placeholder,
                      const std::string& key, std::map<std::string, Value>& keys,
                      const char* summary) {
    parser
        .add_option_function<Value>(
            option, [key, &keys](const Value& value) { keys[key] = value; }, summary)
        ->type_name(placeholder);
  }

  void add_ctl_command() {
    auto [ctl_parser, control] = add("ctl", "Control a running node", ctl);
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
    ctl_parser.add_flag("--quiet", control.is_quiet,
                        "For an order: mute the speaker, raise the microphone");
    add_position(ctl_parser, control.position_deg, "For alert, in place of the node's own");
    add_key(ctl_parser, "--of", "ID|NAME", "of", control.identities,
            "For alert-off: clear this radio's, here only");
    auto* by_name =
        add_value(ctl_parser, "--node", "NAME", control.node, "Its name, if several are running");
    ctl_parser.add_option("--socket", control.socket, "Its socket")
        ->excludes(by_name)
        ->type_name("PATH");
    ctl_parser.add_flag("--json", control.prints_json, "Print the node's status as JSON");
  }

  void add_radio_commands() {
    auto [probe_parser, probed] =
        add("probe", "Show what a radio offers, and recommend a transmit lead", probe);
    add_radio_options(probe_parser, probed.radio);
    add_preset(probe_parser, "--duration-s", "SECONDS", probed.duration_s, "How long to receive")
        ->check(within(0.1, 3600.0));

    auto [diagnose_parser, heard] = add(
        "diagnose", "Listen, and say why a radio hears its group badly or not at all", diagnose);
    add_radio_options(diagnose_parser, heard.radio);
    add_shorthand(diagnose_parser, heard.radio, "--key", "FILE", "node.key_file",
                  "The group's key file (default: the radio file's, or none is checked)");
    add_preset(diagnose_parser, "--duration-s", "SECONDS", heard.duration_s, "How long to listen")
        ->check(within(0.5, 60.0));
    diagnose_parser.add_flag("--json", heard.prints_json, "Print the findings as JSON");

    auto [parser, arguments] =
        add("calibrate", "Measure a radio's pipeline delay or its level in dBm", calibrate);
    allow_only(parser.add_option("QUANTITY", arguments.quantity,
                                 "delay (the default) needs a cable loop, level a generator"),
               {"delay", "level"});
    add_radio_options(parser, arguments.radio);
    add_transmit_flag(parser, arguments.radio);
    add_value(parser, "--dbm", "DBM", arguments.level_dbm,
              "The carrier's level at the connector; level needs it, and has no default")
        ->check(within(-150.0, 0.0));
    parser.add_option("--out", arguments.out, "Also save the result as a radio file")
        ->type_name("FILE");
    parser.add_flag("--overwrite", arguments.overwrites, "Replace that file");
  }

  void add_survey_commands() {
    CLI::App* parent =
        app_.add_subcommand("survey", "Measure link margins in the field")->require_subcommand(1);
    for (const auto& [role, summary] : {std::pair("beacon", "Send beacons, and log the answers"),
                                        std::pair("answer", "Log a beacon, and beacon back"),
                                        std::pair("listen", "Log beacons, and send nothing")}) {
      auto [parser, arguments] = add(role, summary, survey, parent);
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
    add_survey_analyses(*parent, selected_);
  }

  void add_web_commands() {
    auto [parser, arguments] = add("serve", "Run the web service with no radio", serve);
    add_positional(parser, "CONFIG", arguments.file, "A service file, with its users")->required();
    add_overrides(parser, arguments.overrides);
    parser.add_option("--listen", arguments.listen, "In place of web.listen")
        ->type_name("HOST:PORT");

    auto [password_parser, password] = add("passwd", "Store the hash of a user's password", passwd);
    add_positional(password_parser, "USER", password.user, "As in a [[user]]")->required();
    password_parser.add_option("--file", password.file, "What web.password_file names")
        ->required()
        ->type_name("FILE");

    auto [certificate_parser, certificate] =
        add("certgen", "Make a self-signed certificate", certgen);
    certificate_parser.add_option("--out", certificate.out, "NAME.crt and NAME.key")
        ->required()
        ->type_name("NAME");
    add_value(certificate_parser, "--host", "HOST", certificate.hosts,
              "A name or address that browsers use");
  }

  void add_file_commands() {
    auto [check_parser, checked] =
        add("check", "Validate scenarios, radio files, lab files or keys in full", check);
    add_positional(check_parser, "FILE", checked.files, "Each is checked alone");
    add_value(check_parser, "--hw", "FILE", checked.stacked, "Radio files, checked as one stack");
    add_overrides(check_parser, checked.overrides);

    auto [key_parser, key] = add("keygen", "Make a new group key", keygen);
    key_parser.add_option("--out", key.out, "A new file for it (default: standard output)")
        ->type_name("FILE");
  }

  void add_modem_commands() {
    auto [tx_parser, sent] = add("tx", "Write random voice bursts to a SigMF recording", tx);
    add_value(tx_parser, "--bursts", "N", sent.bursts, "How many to write")
        ->required()
        ->check(within(1, 100'000'000));
    tx_parser.add_option("--out", sent.out, "NAME.sigmf-data and NAME.sigmf-meta")
        ->required()
        ->type_name("NAME");
    add_preset(tx_parser, "--profile", "NAME", sent.profile, "wide, wide-opus or narrow");
    add_preset(tx_parser, "--seed", "N", sent.seed, "Of their random contents")
        ->check(CLI::NonNegativeNumber.description(""));
    tx_parser.add_flag("--overwrite", sent.overwrites, "Replace an earlier recording");

    auto [rx_parser, heard] = add("rx", "Find and decode the bursts in a recording", rx);
    add_positional(rx_parser, "FILE", heard.file,
                   "SigMF, a SigMF archive, IQ WAV, bare samples, or - for standard input")
        ->required();
    add_value(rx_parser, "--profile", "NAME", heard.profile,
              "Default: the recording's, or else wide");
    add_value(rx_parser, "--carrier-search-hz", "HZ", heard.carrier_search_hz,
              "To each side (default: 5000)")
        ->transform(frequency(0, phy::widest_carrier_search_hz));
    auto* rate = add_value(rx_parser, "--rate", "HZ", heard.rate_hz,
                           "Samples a second (default: the file's)")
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

  CLI::App app_{"A software-defined-radio testbed for push-to-talk.", "talkaround"};
  std::function<int()> selected_;
};

}  // namespace

int execute(int argc, char** argv) { return Program().execute(argc, argv); }

}  // namespace talkaround::cli
