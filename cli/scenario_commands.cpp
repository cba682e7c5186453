#include "air/hub.hpp"
#include "cli/commands.hpp"
#include "cli/report_table.hpp"
#include "cli/terminal.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "experiment/report/junit.hpp"
#include "experiment/report/run_scenario.hpp"
#include "pages/report_page.hpp"
#include "settings/key_file.hpp"
#include "web/service.hpp"

namespace talkaround::embedded {
std::string_view demo_scenario();
}

namespace talkaround::cli {
namespace {

experiment::Scenario load_scenario(const ScenarioArguments& arguments) {
  const std::filesystem::path file = arguments.file.empty() ? "demo.toml" : arguments.file;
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
  experiment::Scenario scenario = experiment::read_scenario(root, file);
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

void write_junit(const std::filesystem::path& file, const experiment::Scenario& scenario,
                 const experiment::Report& report) {
  OutputFile output(file);
  output.write(junit_xml(scenario.file.stem(), scenario.duration_s, report));
  output.flush();
}

/// It first says that the run did not end, so that a crash cannot leave an earlier pass standing.
void begin_junit(const std::filesystem::path& file, const experiment::Scenario& scenario) {
  refuse_to_write_over_input(file, scenario.file);
  if (std::filesystem::is_directory(file)) {
    throw InputError("--junit: {} is a folder", file.string());
  }
  make_folder(std::filesystem::absolute(file).parent_path());
  if (!std::filesystem::exists(file) || std::filesystem::is_regular_file(file)) {
    write_junit(file, scenario, {.engine = std::string(scenario.engine.name)});
  }
}

/// Whether all were met.
bool print_expectations(const experiment::Report& report) {
  std::size_t met = 0;
  for (const experiment::ExpectationResult& result : report.expectations) {
    met += static_cast<std::size_t>(result.failures.empty());
    for (const std::string& failure : result.failures) {
      print_notice(fmt::format("{}: not met: {}", result.where, failure));
    }
  }
  if (!report.expectations.empty()) {
    fmt::print("{} of {} expectations met.\n", met, report.expectations.size());
  }
  return met == report.expectations.size();
}

}  // namespace

int run(const RunArguments& arguments) {
  using experiment::ResultFolder;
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
  if (!arguments.junit.empty()) {
    begin_junit(arguments.junit, scenario);
  }
  options.stop = stop_on_signals();
  std::optional<web::Service> service;
  if (arguments.serves_at) {
    service.emplace(web::site_of(scenario, *stage), *arguments.serves_at, print_notice);
  }
  const ResultFolder folder =
      arguments.out.empty() ? ResultFolder::claim_fresh(scenario)
                            : ResultFolder::claim(arguments.out, scenario, arguments.overwrites);
  StatusLine status;
  options.on_progress = [&](double time_s) {
    if (status.is_due()) {
      status.show(fmt::format("{:.1f} of {:g} s", time_s, scenario.duration_s));
    }
  };
  experiment::Report report;
  try {
    report = run_scenario(scenario, folder, options);
  } catch (const experiment::RunFailed& failed) {
    report = failed.report();
  }
  status.clear();
  service.reset();
  pages::write_run_page(scenario, report, folder);
  if (!arguments.junit.empty()) {
    write_junit(arguments.junit, scenario, report);
  }

  std::ranges::for_each(report.warnings, print_warning);
  fmt::print("{}", format_report(report));
  flush_results();
  const bool are_met = print_expectations(report);
  fmt::print("Emulated {:g} s in {:.1f} s, by the {} engine. The report {} in {}\n",
             report.emulated_s, report.wall_s, report.engine,
             scenario.codes_speech() ? "and the audio are" : "is", folder.path().string());
  if (report.failure) {
    throw RunError("{}", *report.failure);
  }
  if (report.emulated_s < scenario.duration_s) {
    throw RunError("interrupted after {:g} of {:g} s", report.emulated_s, scenario.duration_s);
  }
  return are_met ? exit_done : exit_failed;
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
  fmt::print("The air is at {}\n", hub.address());
  flush_results();
  const double emulated_s = hub.run(stop, [](double /*time_s*/) {});
  print_notice(fmt::format("the air ended at {:.3f} s", emulated_s));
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
