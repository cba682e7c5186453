#include "experiment/run/scripted_radio.hpp"

#include "radio/drivers/drivers.hpp"
#include "radio/loopback/loopback_radio.hpp"
#include "settings/radio_keys.hpp"
#include "virtual_usrp/device.hpp"

namespace talkaround::experiment {

std::unique_ptr<radio::Radio> open_scripted_radio(const Scenario& scenario, std::size_t index,
                                                  RadioKind kind, const std::string& address,
                                                  const std::stop_token& stop) {
  const std::string& name = scenario.names[index];
  const auto ignore = [](const std::string& /*notice*/) {};
  if (kind == RadioKind::loopback) {
    return std::make_unique<radio::LoopbackRadio>(
        radio::LoopbackSettings{address, name, scenario.transmit_lead, run_patience}, ignore, stop);
  }
  virtual_usrp::register_device();
  const ScenarioNode& node = scenario.nodes[index];
  const std::string args = fmt::format(
      "type=virtual,air={},node={},model={},lead_ms={},faults={}", address, name, node.usrp_model,
      1e3 * to_seconds(scenario.transmit_lead), virtual_usrp::format_faults(node.faults));
  return radio::open_radio(
      {.args = args,
       .frequency_hz = static_cast<double>(node.settings.frequency_hz),
       .may_transmit = true,
       .transmit_lead = scenario.transmit_lead,
       .pipeline_delay = virtual_usrp::default_pipeline_delay,
       .slot_guard = node.settings.plain ? 0s : settings::shortest_guard_of(*scenario.profile)},
      ignore);
}

}  // namespace talkaround::experiment
