#include "flowgraphs/run/result_folder.hpp"

#include <nlohmann/json.hpp>
#include <queue>

#include "core/error.hpp"
#include "core/files.hpp"
#include "flowgraphs/event_json.hpp"
#include "flowgraphs/run/report_builder.hpp"
#include "flowgraphs/run/report_json.hpp"

namespace talkaround::flowgraphs {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view report_name = "report.json";
constexpr std::string_view events_name = "events.jsonl";

/// Whether the folder is new.
bool make_folder(const fs::path& folder) {
  std::error_code error;
  const bool is_new = fs::create_directories(folder, error);
  if (error) {
    throw InputError("cannot make the folder {}: {}", folder.string(), error.message());
  }
  return is_new;
}

}  // namespace

ResultFolder ResultFolder::claim(const fs::path& folder, const Scenario& scenario,
                                 bool overwrites) {
  ResultFolder claimed(folder);
  if (overwrites) {
    claimed.remove_earlier_result();
  } else {
    refuse_to_overwrite(folder / report_name);
    refuse_to_overwrite(folder / events_name);
    refuse_to_overwrite(claimed.floor_capture());
    refuse_to_overwrite(claimed.page());
    for (const std::string& name : scenario.names) {
      refuse_to_overwrite(claimed.audio_of(name));
      refuse_to_overwrite(claimed.survey_of(name));
    }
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

// Only the audio that the earlier report names goes, since the folder may hold the user's own.
void ResultFolder::remove_earlier_result() const {
  const auto earlier = nlohmann::json::parse(std::ifstream(path_ / report_name), nullptr, false);
  std::error_code ignored;
  if (earlier.is_object() && earlier.contains("nodes")) {
    for (const auto& node : earlier.at("nodes").items()) {
      fs::remove(audio_of(fs::path(node.key()).filename()), ignored);
      fs::remove(survey_of(fs::path(node.key()).filename()), ignored);
    }
  }
  fs::remove(path_ / report_name, ignored);
  fs::remove(path_ / events_name, ignored);
  fs::remove(floor_capture(), ignored);
  fs::remove(page(), ignored);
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
  using Head = std::tuple<double, std::size_t, std::string>;
  std::priority_queue<Head, std::vector<Head>, std::greater<>> heads;
  std::vector<std::ifstream> parts;
  const auto advance = [&](std::size_t part) {
    if (std::string line; std::getline(parts[part], line)) {
      const double time_s = std::stod(line.substr(line.find(':') + 1, 24));
      heads.emplace(time_s, part, std::move(line));
    }
  };
  for (const std::string& name : scenario.names) {
    parts.push_back(open_input(event_part_of(name)));
    advance(parts.size() - 1);
  }

  OutputFile merged(path_ / events_name);
  merged.write(events_header());
  ReportBuilder builder(scenario);
  while (!heads.empty()) {
    const auto [time_s, part, line] = heads.top();
    heads.pop();
    merged.write(line + '\n');
    builder.add(line);
    advance(part);
  }
  merged.flush();
  for (const std::string& name : scenario.names) {
    fs::remove(event_part_of(name));
  }
  return builder.finish(emulated_s);
}

void ResultFolder::write_report(const Scenario& scenario, const Report& report) const {
  OutputFile file(path_ / report_name);
  file.write(report_json(scenario, report, path_));
  file.flush();
}

}  // namespace talkaround::flowgraphs
