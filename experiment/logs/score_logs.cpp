#include "experiment/logs/score_logs.hpp"

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "experiment/logs/merged_events.hpp"
#include "experiment/report/minutes.hpp"

namespace talkaround::experiment {
namespace {

std::string clocks_json(const Logbook& logs) {
  auto clocks = nlohmann::ordered_json::array();
  for (const Stint& stint : logs.stints()) {
    const ClockFit& fit = logs.clock_of(stint);
    std::vector<std::string> nodes;
    for (const std::string& radio : stint.radios) {
      nodes.push_back(logs.node_name(radio));
    }
    clocks.push_back(
        {{"log", stint.file.filename()},
         {"line", stint.first_line},
         {"nodes", nodes},
         {"from_s", rounded(logs.begin_s(stint), 4)},
         {"until_s", rounded(logs.end_s(stint), 4)},
         {"aligned_by", name_in(clock_basis_names, fit.basis)},
         {"bursts", fit.bursts},
         {"error_ms", fit.bursts > 0 ? nlohmann::ordered_json(rounded(1e3 * fit.error_s, 3))
                                     : nlohmann::ordered_json()}});
  }
  return clocks.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace

Report score_logs(Logbook& logs, const Scenario& scenario, double end_s,
                  const ResultFolder& folder) {
  Minutes minutes(scenario, *scenario.logged_source, folder);
  // By the file and the kind of event.
  std::map<std::pair<std::string, std::string>, int> orphans;
  merge_logbook(logs, [&](const Stint& stint, const Event& event) {
    try {
      minutes.add(event, "");
    } catch (const Error&) {
      throw;
    } catch (const std::exception&) {
      // As speech whose press came before its log began.
      ++orphans[{stint.file, event.kind}];
    }
  });
  Report report = minutes.finish(end_s);
  // Only the control node knows how its slots were used.
  if (std::ranges::none_of(logs.stints(),
                           [](const Stint& stint) { return stint.control.has_value(); })) {
    report.infrastructure.reset();
  }
  report.clocks = clocks_json(logs);
  std::ranges::copy(logs.warnings(), std::back_inserter(report.warnings));
  for (const auto& [which, count] : orphans) {
    report.warnings.push_back(
        fmt::format("{}: {} of its \"{}\" lines lack a field, or an earlier line that no log has, "
                    "and count in no figure",
                    which.first, count, which.second));
  }
  return report;
}

}  // namespace talkaround::experiment
