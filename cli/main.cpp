#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "core/error.hpp"
#include "core/frequency.hpp"
#include "core/names.hpp"
#include "core/version.hpp"
#include "phy/receiver.hpp"
#include "radio/hub_frame.hpp"

namespace talkaround::cli {
namespace {

/// The command line's grammar, and the command that it selected.
class Program {
 public:
  Program() {
    app_.set_version_flag("--version", fmt::format("talkaround {}", version()));
    app_.require_subcommand(1);
    add_scenario_commands();
    add_air_command();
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
                                       int (*command)(const Arguments&)) {
    const auto arguments = std::make_shared<Arguments>();
    CLI::App* parser = app_.add_subcommand(name, summary);
    parser->callback([=, this] { selected_ = [=] { return command(*arguments); }; });
    names_.emplace_back(name);
    return {*parser, *arguments};
  }

  void refuse_unknown_command(const std::string& word) const {
    if (word.empty() || word.starts_with('-') || std::ranges::count(names_, word) > 0) {
      return;
    }
    const std::string meant = nearest_name(word, names_);
    throw InputError("there is no command \"{}\"; {}", word,
                     meant.empty() ? "see --help" : fmt::format("did you mean {}?", meant));
  }

  static void add_overrides(CLI::App& parser, std::vector<std::string>& overrides) {
    parser.add_option("--set", overrides, "Override a key, as in relay.policy=off")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
  }

  static void add_scenario_options(CLI::App& parser, ScenarioArguments& scenario) {
    parser.add_option("--seed", scenario.seed, "Use this seed, not the scenario's")->type_name("N");
    add_overrides(parser, scenario.overrides);
  }

  static void add_run_options(CLI::App& parser, RunArguments& arguments) {
    add_scenario_options(parser, arguments.scenario);
    parser.add_option("--out", arguments.out, "Where the results go (default: runs/NAME-N)")
        ->type_name("DIR");
    parser.add_flag("--overwrite", arguments.overwrites, "Replace an earlier result in DIR");
    parser.add_flag("--processes", arguments.uses_processes, "Give every node its own process");
    parser.add_flag("--realtime", arguments.keeps_wall_time, "Keep to the wall clock");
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

    auto [parser, arguments] = add("run", "Run a scenario on the loopback", run);
    parser.add_option("SCENARIO", arguments.scenario.file)->required()->check(CLI::ExistingPath);
    add_run_options(parser, arguments);
  }

  void add_air_command() {
    auto [parser, arguments] =
        add("air", "Run a scenario's channel, for nodes started by hand", air);
    parser.add_option("SCENARIO", arguments.scenario.file)->required()->check(CLI::ExistingPath);
    add_scenario_options(parser, arguments.scenario);
    arguments.address = radio::default_hub_address;
    parser.add_option("--listen", arguments.address, "A tcp:// or ipc:// address")
        ->capture_default_str();
    parser.add_flag("--wait", arguments.waits_for_all,
                    "Start when all nodes have joined, and fail if one is lost");
    parser.add_flag("--endless", arguments.is_endless, "Ignore duration_s and run until Ctrl-C");
    parser.add_option("--patience-s", arguments.patience_s, "How long a node may hold the air up")
        ->check(CLI::Range(0.01, 86'400.0));
  }

  void add_file_commands() {
    auto [check_parser, checked] = add("check", "Validate a scenario in full", check);
    check_parser.add_option("FILE", checked.files)->required();
    add_overrides(check_parser, checked.overrides);

    auto [key_parser, key] = add("keygen", "Make a new group key", keygen);
    key_parser.add_option("--out", key.out, "A new file for it (default: standard output)")
        ->type_name("FILE");
  }

  void add_modem_commands() {
    auto [tx_parser, sent] = add("tx", "Write random voice bursts to a SigMF recording", tx);
    tx_parser.add_option("--bursts", sent.bursts)->required()->check(CLI::Range(1, 100'000'000));
    tx_parser.add_option("--out", sent.out, "NAME.sigmf-data and NAME.sigmf-meta")
        ->required()
        ->type_name("NAME");
    tx_parser.add_option("--profile", sent.profile, "wide, wide-opus or narrow");
    tx_parser.add_option("--seed", sent.seed)->check(CLI::NonNegativeNumber.description(""));
    tx_parser.add_flag("--overwrite", sent.overwrites, "Replace an earlier recording");

    auto [rx_parser, heard] = add("rx", "Find and decode the bursts in a recording", rx);
    rx_parser.add_option("FILE", heard.file)->required();
    rx_parser.add_option("--profile", heard.profile, "Default: the recording's, or else wide");
    rx_parser
        .add_option("--carrier-search-hz", heard.carrier_search_hz, "To each side (default: 5000)")
        ->transform(frequency(0, phy::widest_carrier_search_hz));
    rx_parser.add_flag("--json", heard.prints_json, "Print a line of JSON for each burst");
  }

  CLI::App app_{"A software-defined-radio testbed for push-to-talk.", "talkaround"};
  std::vector<std::string> names_;
  std::function<int()> selected_;
};

}  // namespace
}  // namespace talkaround::cli

int main(int argc, char** argv) {
  using namespace talkaround;
  try {
    const int status = cli::Program().execute(argc, argv);
    cli::flush_results();
    return status;
  } catch (const InputError& error) {
    cli::print_error(error.what());
    return cli::exit_bad_input;
  } catch (const std::exception& error) {
    cli::print_error(error.what());
    return cli::exit_failed;
  }
}
