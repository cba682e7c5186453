#include "tests/support/story.hpp"

#include <fstream>
#include "experiment/report/run_scenario.hpp"

namespace talkaround::test {

std::string cell(const std::vector<int>& group_sizes, const std::string& more_links) {
  std::string nodes = "{name = 'base', role = 'control'}";
  std::string links;
  char group = 'a';
  for (const int size : group_sizes) {
    for (int member = 1; member <= size; ++member) {
      nodes += fmt::format(", {{name = '{0}{1}', group = '{0}'}}", group, member);
      links += fmt::format("{{between = ['base', '{}{}'], margin_db = 25}}, ", group, member);
    }
    ++group;
  }
  return fmt::format("node = [{}]\nlink = [{}{}]\n", nodes, links, more_links);
}

experiment::Scenario scenario_of(const std::string& toml,
                                 const std::vector<std::string>& overrides) {
  settings::Setting root = settings::parse_settings(toml, "story.toml");
  for (const std::string& assignment : overrides) {
    settings::override_setting(root, assignment);
  }
  return experiment::read_scenario(root, "story.toml");
}

Story::Story(const std::string& toml, const std::vector<std::string>& overrides,
             experiment::RadioKind radio) {
  const experiment::Scenario scenario = scenario_of(toml, overrides);
  report_ = run_scenario(scenario, experiment::ResultFolder::claim(folder_.path(), scenario, false),
                         {.radio = radio});
}

const experiment::ListenerReport& Story::heard(std::size_t index,
                                               const std::string& listener) const {
  const auto& listeners = spurt(index).listeners;
  return listeners.at(std::ranges::find(listeners, listener, &experiment::ListenerReport::name) -
                      listeners.begin());
}

std::vector<nlohmann::json> Story::events(const std::string& node, const std::string& kind) const {
  const std::string mark = fmt::format(R"("node":"{}","event":"{}")", node, kind);
  std::vector<nlohmann::json> found;
  std::ifstream lines(file("events.jsonl"));
  for (std::string line; std::getline(lines, line);) {
    if (line.find(mark) != std::string::npos) {
      found.push_back(nlohmann::json::parse(line));
    }
  }
  return found;
}

Wav Story::audio(const std::string& node) const {
  return read_wav(folder_.path() / "audio" / (node + ".wav"));
}

}  // namespace talkaround::test
