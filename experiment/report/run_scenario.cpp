#include "experiment/report/run_scenario.hpp"

#include "experiment/report/minutes.hpp"
#include "experiment/report/report_json.hpp"
#include "observe/log_header.hpp"

namespace talkaround::experiment {

Report run_scenario(const Scenario& scenario, const ResultFolder& folder,
                    const RunOptions& options) {
  Minutes minutes(scenario,
                  options.radio == RadioKind::virtual_usrp ? observe::virtual_usrp_source
                                                           : observe::emulated_source,
                  folder);
  double emulated_s = 0;
  const auto write_report = [&](std::optional<std::string> failure) {
    Report report = minutes.finish(emulated_s);
    folder.remove_event_parts(scenario.names);
    report.failure = std::move(failure);
    replace_file(folder.report(), report_json(scenario, report, folder.path()));
    return report;
  };
  RunOptions watched = options;
  watched.on_progress = [&](double time_s) { options.on_progress(emulated_s = time_s); };
  try {
    emulated_s = emulate(scenario, folder, watched, std::bind_front(&Minutes::add, &minutes));
  } catch (const RunError& failure) {
    std::optional<Report> partial;
    try {
      partial = write_report(failure.what());
    } catch (const RunError&) {
      // As on a full disk. The nodes' logs stay, and the first failure is the one to tell.
      throw failure;
    }
    throw RunFailed(std::move(*partial));
  }
  return write_report(std::nullopt);
}

Report score_scenario(const Scenario& scenario, const ResultFolder& folder,
                      const RunOptions& options) {
  ReportBuilder builder(scenario, folder);
  return builder.finish(
      emulate(scenario, folder, options, [&](const Event& event, std::string_view /*line*/) {
        builder.add(scenario.site_of(event.node), event);
      }));
}

}  // namespace talkaround::experiment
