#include "experiment/run/result_folder.hpp"

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/files.hpp"

namespace talkaround::experiment {

namespace fs = std::filesystem;

ResultFolder ResultFolder::claim(const fs::path& folder, const Scenario& scenario,
                                 bool overwrites) {
  ResultFolder claimed(folder);
  if (overwrites) {
    claimed.remove_earlier_result(scenario);
  } else {
    std::ranges::for_each(claimed.files_of(scenario, scenario.names), refuse_to_overwrite);
  }
  make_folder(scenario.codes_speech() ? folder / "audio" : folder);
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

std::vector<fs::path> ResultFolder::files_of(const Scenario& scenario,
                                             const std::vector<std::string>& nodes) const {
  std::vector<fs::path> files{report(), events(), air_capture(), page(), mcptt_capture()};
  // A report from logs cannot make the rest again, so it leaves what a lab's run has put there.
  if (scenario.logged_source) {
    return files;
  }
  files.push_back(floor_capture());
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
void ResultFolder::remove_earlier_result(const Scenario& scenario) const {
  std::vector<std::string> nodes = scenario.names;
  const auto earlier = nlohmann::json::parse(std::ifstream(report()), nullptr, false);
  if (earlier.is_object() && earlier.contains("nodes")) {
    for (const auto& node : earlier.at("nodes").items()) {
      nodes.push_back(fs::path(node.key()).filename());
    }
  }
  std::error_code ignored;
  for (const fs::path& file : files_of(scenario, nodes)) {
    if (!fs::is_directory(file, ignored)) {
      fs::remove(file, ignored);
    }
  }
}

void ResultFolder::remove_event_parts(const std::vector<std::string>& nodes) const {
  std::error_code ignored;
  const auto remove_part = [&](const fs::path& part) {
    if (fs::is_regular_file(part, ignored)) {
      fs::remove(part, ignored);
    }
  };
  remove_part(air_event_part());
  for (const std::string& node : nodes) {
    remove_part(event_part_of(node));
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

}  // namespace talkaround::experiment
