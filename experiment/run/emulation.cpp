#include "experiment/run/emulation.hpp"

#include "core/error.hpp"

namespace talkaround::experiment {

void require_suitable(const Scenario& scenario, const RunOptions& options) {
  const auto has_faults = [](const ScenarioNode& node) { return !node.faults.empty(); };
  if (options.radio == RadioKind::loopback && std::ranges::any_of(scenario.nodes, has_faults)) {
    throw InputError("{} has radio-fault events, which need --radio virtual-usrp",
                     scenario.file.string());
  }
  if (options.uses_processes && std::ranges::any_of(scenario.nodes, [](const auto& node) {
        return node.bridged_terminal.has_value();
      })) {
    throw InputError(
        "{} has a bridge, whose two radios are one process, so it cannot take --processes",
        scenario.file.string());
  }
  for (const auto& [option, is_given] :
       {std::pair("--record", std::ranges::any_of(scenario.nodes, &ScenarioNode::is_recorded)),
        std::pair("--radio virtual-usrp", options.radio == RadioKind::virtual_usrp),
        std::pair("--processes", options.uses_processes),
        std::pair("--serve", options.stage != nullptr)}) {
    if (is_given && !scenario.engine.has_samples) {
      throw InputError("{} {}", option, scenario.engine.lack_of_samples());
    }
  }
}

double emulate(const Scenario& scenario, const ResultFolder& folder, const RunOptions& options,
               const RunEventHandler& on_event) {
  return (scenario.engine.has_samples ? emulate_samples : emulate_bursts)(scenario, folder, options,
                                                                          on_event);
}

}  // namespace talkaround::experiment
