#include "experiment/report/run_scenario.hpp"

#include <sys/resource.h>

#include "core/files.hpp"
#include "experiment/report/chronicle.hpp"
#include "experiment/report/report_builder.hpp"
#include "experiment/report/report_json.hpp"
#include "observe/event_json.hpp"
#include "observe/wireshark/air_capture.hpp"
#include "observe/wireshark/mcptt_capture.hpp"

namespace talkaround::experiment {
namespace {

double peak_memory_mb() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

/// Takes a run's events into events.jsonl, the captures and the report.
class Minutes {
 public:
  Minutes(const Scenario& scenario, const ResultFolder& folder)
      : scenario_(scenario),
        lines_(folder.events()),
        capture_(folder.air_capture(), scenario.names, scenario.engine.credit()),
        mcptt_capture_(folder.mcptt_capture()),
        builder_(scenario),
        chronicle_(scenario) {
    lines_.write(observe::events_header(scenario.engine.name));
  }

  void add(const Event& event, std::string_view line) {
    lines_.write(line.empty() ? event.line() : line);
    capture_.add(event);
    mcptt_capture_.add(event);
    const std::optional<std::size_t> site = scenario_.site_of(event.node);
    builder_.add(site, event);
    if (site) {
      chronicle_.add(*site, event);
    }
  }

  Report finish(double emulated_s) {
    lines_.flush();
    capture_.flush();
    mcptt_capture_.flush();
    Report report = builder_.finish(emulated_s);
    report.chronicle = chronicle_.finish(emulated_s);
    return report;
  }

 private:
  const Scenario& scenario_;
  OutputFile lines_;
  observe::AirCapture capture_;
  observe::McpttCapture mcptt_capture_;
  ReportBuilder builder_;
  Chronicle chronicle_;
};

}  // namespace

Report run_scenario(const Scenario& scenario, const ResultFolder& folder,
                    const RunOptions& options) {
  const auto began = std::chrono::steady_clock::now();
  Minutes minutes(scenario, folder);
  double emulated_s = 0;
  const auto write_report = [&](std::optional<std::string> failure) {
    Report report = minutes.finish(emulated_s);
    folder.remove_event_parts(scenario.names);
    report.failure = std::move(failure);
    report.wall_s = to_seconds(std::chrono::steady_clock::now() - began);
    report.peak_memory_mb = peak_memory_mb();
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
  ReportBuilder builder(scenario);
  return builder.finish(
      emulate(scenario, folder, options, [&](const Event& event, std::string_view /*line*/) {
        builder.add(scenario.site_of(event.node), event);
      }));
}

}  // namespace talkaround::experiment
