#include "experiment/run/result_folder.hpp"

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/files.hpp"
#include "observe/event_json.hpp"
#include "observe/wireshark/air_capture.hpp"
#include "experiment/report/event_merge.hpp"
#include "experiment/report/report_builder.hpp"
#include "experiment/report/report_json.hpp"

namespace talkaround::flowgraphs {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view report_name = "report.json";
constexpr std::string_view events_name = "events.jsonl";

constexpr std::string_view air_capture_name = "air.pcapng";

}  // namespace

ResultFolder ResultFolder::claim(const fs::path& folder, const Scenario& scenario,
                                 bool overwrites) {
  ResultFolder claimed(folder);
  if (overwrites) {
    claimed.remove_earlier_result(scenario.names);
  } else {
    std::ranges::for_each(claimed.files_of(scenario.names), refuse_to_overwrite);
  }
  make_folder(folder / "audio");
  return claimed;
}

ResultFolder ResultFolder::claim_fresh(const Scenario& scenario) {
  for (int number = 1;; ++number) {
    const fs::path folder =
        fs::path("runs") / fmt::format("{}-{}", scenario.file.stem().string(), number);
    if (!fs::exists(folder) && make_folder(folder)) {
      return claim(folder, scenario, false);
    }
  }
}

std::vector<fs::path> ResultFolder::files_of(const std::vector<std::string>& nodes) const {
  std::vector<fs::path> files{path_ / report_name, path_ / events_name, path_ / air_capture_name,
                              page(), floor_capture()};
  for (const std::string& node : nodes) {
    files.insert(files.end(), {audio_of(node), survey_of(node)});
    for (const char* suffix : {".sigmf-data", ".sigmf-meta", ".key"}) {
      files.push_back(recording_of(node) += suffix);
    }
  }
  return files;
}

// Only the files of these nodes and of the earlier report's go, since the folder may hold the
// user's own.
void ResultFolder::remove_earlier_result(std::vector<std::string> nodes) const {
  const auto earlier = nlohmann::json::parse(std::ifstream(path_ / report_name), nullptr, false);
  if (earlier.is_object() && earlier.contains("nodes")) {
    for (const auto& node : earlier.at("nodes").items()) {
      nodes.push_back(fs::path(node.key()).filename());
    }
  }
  std::error_code ignored;
  for (const fs::path& file : files_of(nodes)) {
    if (!fs::is_directory(file, ignored)) {
      fs::remove(file, ignored);
    }
  }
}

fs::path ResultFolder::audio_of(const std::string& node) const {
  return path_ / "audio" / (node + ".wav");
}

fs::path ResultFolder::survey_of(const std::string& node) const {
  return path_ / fmt::format("survey-{}.csv", node);
}

fs::path ResultFolder::event_part_of(const std::string& node) const {
  return path_ / fmt::format("events.{}.part", node);
}

Report ResultFolder::merge_events(const Scenario& scenario, double emulated_s) const {
  std::vector<fs::path> parts(scenario.names.size());
  std::ranges::transform(scenario.names, parts.begin(),
                         std::bind_front(&ResultFolder::event_part_of, this));
  OutputFile merged(path_ / events_name);
  merged.write(events_header());
  ReportBuilder builder(scenario);
  AirCapture capture(path_ / air_capture_name, scenario);
  merge_event_files(parts, [&](const std::string& line, const nlohmann::json& event) {
    merged.write(line + '\n');
    builder.add(event);
    capture.add(event);
  });
  merged.flush();
  capture.flush();
  for (const fs::path& part : parts) {
    fs::remove(part);
  }
  return builder.finish(emulated_s);
}

void ResultFolder::write_report(const Scenario& scenario, const Report& report) const {
  replace_file(path_ / report_name, report_json(scenario, report, path_));
}

}  // namespace talkaround::flowgraphs
