#pragma once

#include <nlohmann/json.hpp>
#include "core/scratch_folder.hpp"
#include "experiment/report/report.hpp"
#include "experiment/run/scripted_radio.hpp"
#include "experiment/scenario/scenario.hpp"
#include "tests/support/audio.hpp"

namespace talkaround::test {

/// Radios a, b and c in a row. Only neighbours hear each other.
inline const std::string chain = R"(
  node = [{name = "a"}, {name = "b"}, {name = "c"}]
  link = [{between = ["a", "b"], margin_db = 20}, {between = ["b", "c"], margin_db = 15}]
)";

/// A control node, "base", with groups a, b and so on of these sizes. The terminals a1, a2 and so
/// on hear only the control node, unless more links are given.
std::string cell(const std::vector<int>& group_sizes, const std::string& more_links = "");

/// From the text of a file, with overrides as `--set` takes them.
experiment::Scenario scenario_of(const std::string& toml,
                                 const std::vector<std::string>& overrides = {});

/// A scenario, run through the IQ path unless it names another engine.
class Story {
 public:
  explicit Story(const std::string& toml, const std::vector<std::string>& overrides = {},
                 experiment::RadioKind radio = experiment::RadioKind::loopback);

  const experiment::Report& report() const { return report_; }
  const experiment::SpurtReport& spurt(std::size_t index) const { return report_.spurts.at(index); }
  const experiment::ListenerReport& heard(std::size_t index, const std::string& listener) const;
  const experiment::NodeReport& node(const std::string& name) const {
    return report_.nodes.at(name);
  }
  std::filesystem::path file(const std::string& name) const { return folder_.path() / name; }
  Wav audio(const std::string& node) const;
  std::vector<nlohmann::json> events(const std::string& node, const std::string& kind) const;

 private:
  ScratchFolder folder_;
  experiment::Report report_;
};

}  // namespace talkaround::test
