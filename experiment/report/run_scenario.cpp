#include "experiment/report/run_scenario.hpp"

#include <sys/resource.h>

#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "experiment/report/event_merge.hpp"
#include "experiment/report/report_builder.hpp"
#include "experiment/report/report_json.hpp"
#include "observe/event_json.hpp"
#include "observe/wireshark/air_capture.hpp"

namespace talkaround::experiment {
namespace {

double peak_memory_mb() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

/// Merges the nodes' logs into events.jsonl, and returns what they show.
Report merge_events(const Scenario& scenario, const ResultFolder& folder, double emulated_s) {
  std::vector<std::filesystem::path> parts(scenario.names.size());
  std::ranges::transform(scenario.names, parts.begin(),
                         std::bind_front(&ResultFolder::event_part_of, &folder));
  parts.push_back(folder.air_event_part());
  // A node may have failed before it began its log.
  std::erase_if(parts, [](const auto& part) { return !std::filesystem::is_regular_file(part); });
  OutputFile merged(folder.events());
  merged.write(observe::events_header());
  ReportBuilder builder(scenario);
  observe::AirCapture capture(folder.air_capture(), scenario.names);
  merge_event_files(parts, [&](const std::string& line, const nlohmann::json& event) {
    merged.write(line + '\n');
    builder.add(event);
    capture.add(event);
  });
  merged.flush();
  capture.flush();
  for (const std::filesystem::path& part : parts) {
    std::filesystem::remove(part);
  }
  return builder.finish(emulated_s);
}

}  // namespace

Report run_scenario(const Scenario& scenario, const ResultFolder& folder,
                    const RunOptions& options) {
  const auto began = std::chrono::steady_clock::now();
  double emulated_s = 0;
  const auto write_report = [&](std::optional<std::string> failure) {
    Report report = merge_events(scenario, folder, emulated_s);
    report.failure = std::move(failure);
    report.wall_s = to_seconds(std::chrono::steady_clock::now() - began);
    report.peak_memory_mb = peak_memory_mb();
    replace_file(folder.report(), report_json(scenario, report, folder.path()));
    return report;
  };
  RunOptions watched = options;
  watched.on_progress = [&](double time_s) { options.on_progress(emulated_s = time_s); };
  try {
    emulated_s = emulate(scenario, folder, watched);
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

}  // namespace talkaround::experiment
