#include <nlohmann/json.hpp>

#include "air/hub.hpp"
#include "cli/commands.hpp"
#include "cli/results.hpp"
#include "cli/terminal.hpp"
#include "cli/verdict_file.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "experiment/lab/conductor.hpp"
#include "experiment/report/junit.hpp"
#include "experiment/report/run_scenario.hpp"
#include "live/control_socket.hpp"
#include "settings/key_file.hpp"
#include "web/service.hpp"

namespace talkaround::embedded {
std::string_view demo_scenario();
}

namespace talkaround::cli {
namespace {

constexpr std::string_view attenuation_done = "done";

std::filesystem::path file_of(const ScenarioArguments& arguments) {
  return arguments.file.empty() ? "demo.toml" : arguments.file;
}

settings::Setting settings_of(const ScenarioArguments& arguments) {
  const std::filesystem::path file = file_of(arguments);
  settings::Setting root = arguments.file.empty()
                               ? settings::parse_settings(embedded::demo_scenario(), file)
                               : settings::read_settings(file);
  for (const std::string& assignment : arguments.overrides) {
    settings::override_setting(root, assignment);
  }
  if (arguments.seed) {
    settings::override_setting(root, "seed=" + *arguments.seed, "--seed");
  }
  if (arguments.engine) {
    settings::override_setting(root, "engine=" + *arguments.engine, "--engine");
  }
  if (arguments.writes_audio) {
    settings::override_setting(root, "write_audio=true", "--audio");
  }
  return root;
}

experiment::Scenario load_scenario(const ScenarioArguments& arguments) {
  experiment::Scenario scenario =
      experiment::read_scenario(settings_of(arguments), file_of(arguments));
  std::ranges::for_each(scenario.warnings, print_warning);
  return scenario;
}

std::size_t node_named(const experiment::Scenario& scenario, const std::string& name,
                       std::string_view option) {
  const auto found = std::ranges::find(scenario.names, name);
  if (found == scenario.names.end()) {
    throw InputError("{}: there is no node \"{}\"{}", option, name,
                     settings::suggestion(name, scenario.names));
  }
  return found - scenario.names.begin();
}

std::vector<air::PortSetting> ports_of(const experiment::Scenario& scenario,
                                       const std::vector<std::string>& assignments,
                                       std::string_view option) {
  std::vector<air::PortSetting> ports;
  for (const std::string& assignment : assignments) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos) {
      throw InputError("{} {}: expected NODE=ADDRESS, as in hill=tcp://127.0.0.1:5601", option,
                       assignment);
    }
    ports.push_back({node_named(scenario, assignment.substr(0, equals), option),
                     assignment.substr(equals + 1)});
  }
  return ports;
}

VerdictFile begin_junit(const RunArguments& arguments, const experiment::Scenario& scenario) {
  VerdictFile file("--junit", arguments.junit, {scenario.file});
  file.begin(junit_of(scenario, {.engine = std::string(scenario.engine.name)}).xml());
  return file;
}

void show_progress(StatusLine& status, double duration_s, double time_s) {
  if (status.is_due()) {
    status.show(fmt::format("{:.1f} of {:g} s", time_s, duration_s));
  }
}

int conclude(const RunArguments& arguments, const VerdictFile& junit,
             const experiment::Scenario& scenario, const experiment::Report& report,
             const experiment::ResultFolder& folder) {
  junit.write(junit_of(scenario, report).xml());
  present(scenario, report, folder, arguments.printing);
  if (report.failure) {
    throw RunError("{}", *report.failure);
  }
  if (report.emulated_s < scenario.duration_s) {
    throw RunError("interrupted after {:g} of {:g} s", report.emulated_s, scenario.duration_s);
  }
  const bool are_met =
      std::ranges::all_of(report.expectations, &experiment::ExpectationResult::is_met);
  return are_met ? exit_done : exit_failed;
}

int run_on_lab(const RunArguments& arguments) {
  namespace lab = experiment::lab;
  const lab::Casting casting = lab::cast(
      lab::read_lab(arguments.lab), settings_of(arguments.scenario), file_of(arguments.scenario));
  const experiment::Scenario& scenario = casting.scenario;
  std::ranges::for_each(scenario.warnings, print_warning);
  const VerdictFile junit = begin_junit(arguments, scenario);
  if (!arguments.out.empty()) {
    refuse_to_write_over_input(arguments.out / "twin.toml", scenario.file);
  }
  const auto claim = [&] {
    experiment::ResultFolder folder = claim_folder(arguments.out, scenario, arguments.overwrites);
    if (!arguments.overwrites) {
      refuse_to_overwrite(folder.twin());
      for (const std::string& node : scenario.names) {
        refuse_to_overwrite(folder.log_of(node));
      }
    }
    return folder;
  };
  const std::stop_token stop = stop_on_signals();
  // A terminal that is paused must not keep the nodes waiting.
  never_wait_for_readers();
  StatusLine status;
  const lab::LabRun run =
      lab::run_on_lab(casting, claim,
                      {stop, std::bind_front(&StatusLine::interrupt, &status),
                       std::bind_front(show_progress, std::ref(status), scenario.duration_s)});
  status.clear();
  return conclude(arguments, junit, run.scenario, run.report, run.folder);
}

std::string answer_attenuation(const experiment::Scenario& scenario, air::Hub& hub,
                               const std::string& request) try {
  const auto [from, to, loss_db] =
      nlohmann::json::parse(request).get<std::tuple<std::string, std::string, double>>();
  hub.set_loss(node_named(scenario, from, "FROM"), node_named(scenario, to, "TO"), loss_db);
  return std::string(attenuation_done);
} catch (const std::exception& error) {
  return error.what();
}

}  // namespace

int run(const RunArguments& arguments) {
  if (!arguments.lab.empty()) {
    return run_on_lab(arguments);
  }
  experiment::Scenario scenario = load_scenario(arguments.scenario);
  for (const std::string& name : arguments.recorded) {
    scenario.nodes[node_named(scenario, name, "--record")].is_recorded = true;
  }
  const auto radio = arguments.radio == "loopback" ? experiment::RadioKind::loopback
                                                   : experiment::RadioKind::virtual_usrp;
  std::optional<experiment::Stage> stage;
  experiment::RunOptions options{
      .radio = radio,
      .uses_processes = arguments.uses_processes,
      .keeps_wall_time = arguments.keeps_wall_time || arguments.serves_at,
      .stage = arguments.serves_at ? &stage.emplace(scenario.nodes.size()) : nullptr};
  require_suitable(scenario, options);
  const VerdictFile junit = begin_junit(arguments, scenario);
  options.stop = stop_on_signals();
  std::optional<web::Service> service;
  if (arguments.serves_at) {
    service.emplace(web::site_of(scenario, *stage), *arguments.serves_at, print_notice);
  }
  const experiment::ResultFolder folder =
      claim_folder(arguments.out, scenario, arguments.overwrites);
  StatusLine status;
  options.on_progress = std::bind_front(show_progress, std::ref(status), scenario.duration_s);
  experiment::Report report;
  try {
    report = run_scenario(scenario, folder, options);
  } catch (const experiment::RunFailed& failed) {
    report = failed.report();
  }
  status.clear();
  service.reset();
  return conclude(arguments, junit, scenario, report, folder);
}

int air(const AirArguments& arguments) {
  const experiment::Scenario scenario = load_scenario(arguments.scenario);
  if (!scenario.engine.has_samples) {
    throw InputError("{}: the air hub {}", scenario.file.string(),
                     scenario.engine.lack_of_samples());
  }
  const std::stop_token stop = stop_on_signals();
  const double default_patience_s = arguments.waits_for_all ? 60 : 2;
  air::Hub hub(scenario.world,
               {.address = arguments.address,
                .duration_s = arguments.is_endless ? std::numeric_limits<double>::infinity()
                                                   : scenario.duration_s,
                .transmit_lead = scenario.transmit_lead,
                .keeps_wall_time = true,
                .needs_everyone = arguments.waits_for_all,
                .patience = from_seconds(arguments.patience_s.value_or(default_patience_s)),
                .key = arguments.key_file.empty()
                           ? std::nullopt
                           : std::optional(settings::KeyFile::read(arguments.key_file).air_key()),
                .monitors = ports_of(scenario, arguments.monitors, "--monitor"),
                .injectors = ports_of(scenario, arguments.injectors, "--inject")},
               print_notice);
  std::optional<live::ControlServer> attenuators;
  if (!arguments.socket.empty()) {
    attenuators.emplace(arguments.socket);
  }
  fmt::print("The air is at {}\n", hub.address());
  flush_results();
  const double emulated_s = hub.run(stop, [&](double /*time_s*/) {
    if (attenuators) {
      attenuators->service([&](const std::string& line) {
        return live::Answer{answer_attenuation(scenario, hub, line)};
      });
    }
  });
  print_notice(fmt::format("the air ended at {:.3f} s", emulated_s));
  return exit_done;
}

int attenuate(const AttenuateArguments& arguments) {
  const nlohmann::json request{arguments.from, arguments.to, arguments.loss_db};
  const std::string answer =
      live::ask_node(arguments.socket,
                     request.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace))
          .first;
  if (answer != attenuation_done) {
    throw InputError("{}", answer);
  }
  return exit_done;
}

void check_scenario(const ScenarioArguments& arguments) {
  const experiment::Scenario scenario = load_scenario(arguments);
  fmt::print("{}: a valid scenario of {} nodes and {:g} s, for the {} engine\n",
             scenario.file.string(), scenario.nodes.size(), scenario.duration_s,
             scenario.engine.name);
  print_plugins(scenario.nodes.front().settings.plugin_files);
}

}  // namespace talkaround::cli
