#include "api/running.hpp"

#include "core/scratch_folder.hpp"
#include "experiment/report/report_json.hpp"
#include "experiment/report/run_scenario.hpp"
#include "pages/report_page.hpp"
#include "plugins/relay_plugin.hpp"

namespace talkaround::api {

experiment::Scenario scenario_from(settings::Setting root, const std::filesystem::path& file,
                                   const std::vector<std::string>& overrides) {
  for (const std::string& assignment : overrides) {
    settings::override_setting(root, assignment);
  }
  experiment::Scenario scenario = experiment::read_scenario(root, file);
  experiment::require_suitable(scenario, {});
  return scenario;
}

RunResult run_as_requested(experiment::Scenario scenario, const RunRequest& request) {
  for (experiment::ScenarioNode& node : scenario.nodes) {
    if (request.policy) {
      node.settings.relay.policy = plugins::reordered(
          node.settings.relay.policy, [&request](const RelayPath& first, const RelayPath& second) {
            return request.policy(first, second);
          });
    }
  }
  std::optional<ScratchFolder> scratch;
  const auto folder = experiment::ResultFolder::claim(
      request.folder ? *request.folder : scratch.emplace().path(), scenario, request.overwrites);
  const auto write_page = [&](const experiment::Report& report) {
    if (request.folder) {
      pages::write_run_page(scenario, report, folder);
    }
  };
  experiment::Report report;
  try {
    report = run_scenario(scenario, folder, {.stop = request.stop});
  } catch (const experiment::RunFailed& failed) {
    write_page(failed.report());
    throw;
  }
  write_page(report);
  return {std::ranges::all_of(report.expectations,
                              [](const auto& each) { return each.failures.empty(); }),
          report_json(scenario, report, request.folder.value_or(""))};
}

}  // namespace talkaround::api
