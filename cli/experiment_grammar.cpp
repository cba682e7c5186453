#include "cli/commands.hpp"
#include "cli/grammar.hpp"
#include "radio/loopback/hub_frame.hpp"

namespace talkaround::cli {
namespace {

void add_scenario_options(CLI::App& parser, ScenarioArguments& scenario) {
  parser.add_option("--seed", scenario.seed, "The seed (default: the scenario's)")->type_name("N");
  add_overrides(parser, scenario.overrides);
}

CLI::Option* add_engine_option(CLI::App& parser, std::optional<std::string>& engine) {
  return parser.add_option("--engine", engine, "samples, or bursts for speed and large networks")
      ->type_name("NAME");
}

void add_printing_options(CLI::App& parser, Printing& printing) {
  parser.add_flag("--json", printing.is_json, "Print report.json in place of the tables");
  parser.add_flag("--details", printing.is_detailed, "Print every press of a long run too");
}

void add_run_options(CLI::App& parser, RunArguments& arguments) {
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
  add_printing_options(parser, arguments.printing);
  add_value(parser, "--lab", "FILE", arguments.lab, "Run it on the radios of this lab file")
      ->excludes("--serve", "--processes", "--record", "--realtime", "--radio");
}

void add_scenario_commands(Grammar& grammar) {
  auto [demo_parser, demo] = grammar.add("demo", "Run a built-in call through a relay", run);
  add_run_options(demo_parser, demo);

  auto [parser, arguments] =
      grammar.add("run", "Run a scenario on the loopback, or on a lab's radios", run);
  add_positional(parser, "SCENARIO", arguments.scenario.file, "A scenario file")
      ->required()
      ->check(CLI::Validator(CLI::ExistingPath).description(""));
  add_run_options(parser, arguments);
}

void add_sweep_command(Grammar& grammar) {
  auto [parser, arguments] =
      grammar.add("sweep", "Run a scenario over a grid of settings and seeds", run_sweep);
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
  add_value(parser, "--junit", "FILE", arguments.junit,
            "Write the expectations' results as JUnit XML")
      ->excludes(prepare, "--job");
  parser.add_flag("--ignore-expectations", arguments.ignores_expectations,
                  "Exit with 0 even if an [[expect]] was not met");
  parser
      .add_flag("--json", arguments.prints_json, "Print the points as JSON in place of the table")
      ->excludes(prepare, "--job");
}

void add_compare_command(Grammar& grammar) {
  auto [parser, arguments] =
      grammar.add("compare", "Tell whether a sweep or a run got worse than another", compare);
  add_positional(parser, "OLD", arguments.old_results, "The folder of a sweep or of a run")
      ->required();
  add_positional(parser, "NEW", arguments.new_results, "Another of the same kind")->required();
  add_value(parser, "--allow", "FIGURE=AMOUNT", arguments.allowances,
            "It may be this much worse, as in access_ms=20")
      ->allow_extra_args(false);
  add_value(parser, "--markdown", "FILE", arguments.markdown, "Write the table for a pull request");
  add_value(parser, "--junit", "FILE", arguments.junit, "Write the verdicts as JUnit XML");
  add_value(parser, "--page", "FILE", arguments.page,
            "Write them as a page that needs no other file");
  parser.add_flag("--json", arguments.prints_json, "Print JSON in place of the table");
}

void add_air_command(Grammar& grammar) {
  auto [parser, arguments] =
      grammar.add("air", "Run a scenario's channel, for nodes started by hand", air);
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
      .add_option("--monitor", arguments.monitors, "Publish a node's samples, for a ZMQ SUB Source")
      ->type_name("NODE=ADDRESS")
      ->allow_extra_args(false);
  parser.add_option("--inject", arguments.injectors, "Send a ZMQ PUSH Sink's samples from a node")
      ->type_name("NODE=ADDRESS")
      ->allow_extra_args(false);
  parser.add_flag("--endless", arguments.is_endless, "Ignore duration_s and run until Ctrl-C");
  add_value(parser, "--patience-s", "SECONDS", arguments.patience_s,
            "How long a node may hold the air up (default: 2, or 60 with --wait)")
      ->check(within(0.01, 86'400.0));
}

void add_lab_commands(Grammar& grammar) {
  auto [parser, arguments] =
      grammar.add("report", "Make a report from the event logs of live nodes", report);
  add_positional(parser, "LOG", arguments.logs, "Each node's --events file")->required();
  add_value(parser, "--out", "DIR", arguments.out, "Where the results go (default: runs/logs-N)");
  parser.add_flag("--overwrite", arguments.overwrites, "Replace an earlier result in DIR");
  add_preset(parser, "--profile", "NAME", arguments.profile, "For logs that do not name theirs");
  add_printing_options(parser, arguments.printing);

  auto [loss_parser, loss] = grammar.add(
      "attenuate", "Set a loss in a running air, as a lab's attenuator would", attenuate);
  add_positional(loss_parser, "FROM", loss.from, "The sender")->required();
  add_positional(loss_parser, "TO", loss.to, "The receiver")->required();
  add_positional(loss_parser, "LOSS_DB", loss.loss_db, "It is taken from the link's margin")
      ->required()
      ->check(within(0, 1000));
  add_value(loss_parser, "--socket", "FILE", loss.socket, "The air's --socket")->required();

  // Nobody types this one, so it is in no group of the help.
  grammar.add("lab-node", "Be one node of a lab; `run --lab` starts this on each host", lab_node)
      .first.group("");
}

void add_profile_command(Grammar& grammar) {
  auto [parser, arguments] = grammar.add("profile", "Print a profile as a file to change", profile);
  add_positional(parser, "NAME", arguments.name, "A built-in profile, or a profile file")
      ->required();
  add_overrides(parser, arguments.overrides);
  parser.add_flag("--json", arguments.prints_json,
                  "Print its bandwidth, rates, slots and sensitivity instead");
}

void add_curve_command(Grammar& grammar) {
  auto [parser, arguments] =
      grammar.add("curve", "Measure loss against level, emulated or on two radios", curve);
  add_value(parser, "--profile", "NAME", arguments.profiles, "It may be repeated")->required();
  add_value(parser, "--out", "DIR", arguments.out, "For curve.csv, curve.json and curve.svg")
      ->required();
  parser.add_flag("--overwrite", arguments.overwrites, "Replace an earlier curve in DIR");
  add_value(parser, "--lab", "FILE", arguments.lab,
            "Its first radio sends, and its second listens");
  add_value(parser, "--set", "KEY=VALUE", arguments.overrides,
            "A key of the profile or the channel, as in channel.fading=rayleigh")
      ->allow_extra_args(false);
  parser
      .add_flag("--signalling", arguments.is_of_signalling,
                "Send signalling bursts in place of voice")
      ->excludes("--lab");
  add_value(parser, "--step-db", "DB", arguments.step_db,
            "Between points (default: 0.5, or 2 in fading)")
      ->check(within(0.1, 5));
  add_preset(parser, "--down-to-percent", "PERCENT", arguments.down_to_percent,
             "The curve ends at this loss")
      ->check(within(0.001, 1));
  add_preset(parser, "--errors", "N", arguments.errors, "A point ends when this many are lost")
      ->check(within(10, 1e6));
  add_value(parser, "--bursts", "N", arguments.bursts,
            "Or when this many have been sent (default: twice what the last point should need, or "
            "5000 on radios)")
      ->check(within(100, 1e7));
  parser.add_flag("--json", arguments.prints_json, "Print curve.json in place of the tables");
}

}  // namespace

void add_experiment_family(Grammar& grammar) {
  add_scenario_commands(grammar);
  add_sweep_command(grammar);
  add_compare_command(grammar);
  add_air_command(grammar);
  add_lab_commands(grammar);
  add_profile_command(grammar);
  add_curve_command(grammar);
}

}  // namespace talkaround::cli
