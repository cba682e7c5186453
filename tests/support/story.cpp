#include "tests/support/story.hpp"

#include "flowgraphs/run/scenario_run.hpp"

namespace talkaround::test {

Story::Story(const std::string& toml, const std::vector<std::string>& overrides,
             flowgraphs::RadioKind radio) {
  flowgraphs::Setting root = flowgraphs::parse_settings(toml, "story.toml");
  for (const std::string& assignment : overrides) {
    flowgraphs::override_setting(root, assignment);
  }
  const flowgraphs::Scenario scenario = flowgraphs::read_scenario(root, "story.toml");
  report_ = run_scenario(scenario, flowgraphs::ResultFolder::claim(folder_.path(), scenario, false),
                         {.radio = radio});
}

const flowgraphs::ListenerReport& Story::heard(std::size_t index,
                                               const std::string& listener) const {
  const auto& listeners = spurt(index).listeners;
  return listeners.at(std::ranges::find(listeners, listener, &flowgraphs::ListenerReport::name) -
                      listeners.begin());
}

Wav Story::audio(const std::string& node) const {
  return read_wav(folder_.path() / "audio" / (node + ".wav"));
}

}  // namespace talkaround::test
