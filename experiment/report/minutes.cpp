#include "experiment/report/minutes.hpp"

#include <sys/resource.h>

#include "observe/log_header.hpp"

namespace talkaround::experiment {
namespace {

double peak_memory_mb() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

std::vector<NodeId> identities_in(const Scenario& scenario) {
  std::vector<NodeId> identities(scenario.nodes.size());
  std::ranges::transform(scenario.nodes, identities.begin(),
                         [](const ScenarioNode& node) { return node.settings.id; });
  return identities;
}

}  // namespace

Minutes::Minutes(const Scenario& scenario, std::string_view source, const ResultFolder& folder)
    : scenario_(scenario),
      source_(source),
      lines_(folder.events()),
      capture_(folder.air_capture(), scenario.names, identities_in(scenario),
               scenario.logged_source ? provenance_of(source) : scenario.engine.credit()),
      mcptt_capture_(folder.mcptt_capture()),
      builder_(scenario, folder),
      chronicle_(scenario) {
  lines_.write(observe::run_log_header(source, scenario.engine.name, scenario.profile->reference));
}

void Minutes::add(const Event& event, std::string_view line) {
  lines_.write(line.empty() ? event.line() : line);
  capture_.add(event);
  mcptt_capture_.add(event);
  const std::optional<std::size_t> site = scenario_.site_of(event.node);
  builder_.add(site, event);
  if (site) {
    chronicle_.add(*site, event);
  }
}

Report Minutes::finish(double end_s) {
  lines_.flush();
  capture_.flush();
  mcptt_capture_.flush();
  Report report = builder_.finish(end_s);
  report.source = source_;
  report.chronicle = chronicle_.finish(end_s);
  report.wall_s = to_seconds(std::chrono::steady_clock::now() - began_);
  report.peak_memory_mb = peak_memory_mb();
  return report;
}

std::string provenance_of(std::string_view source) {
  if (source == observe::radios_source) {
    return "Measured on radios";
  }
  if (source == observe::unknown_source) {
    return "From logs that do not say whether they were made on radios";
  }
  return source == observe::virtual_usrp_source
             ? "Emulated on virtual USRPs, not measured on a radio"
             : "Emulated on the loopback, not measured on a radio";
}

}  // namespace talkaround::experiment
