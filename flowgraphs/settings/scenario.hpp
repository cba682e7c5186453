#pragma once

#include <memory>

#include "air/world.hpp"
#include "flowgraphs/settings/expectation.hpp"
#include "flowgraphs/survey/surveyor.hpp"
#include "radio/virtual_faults.hpp"

namespace talkaround::flowgraphs {

inline constexpr int scenario_format = 1;

/// Something that a node's operator does, in true time.
struct Action {
  enum class Kind { release, power_off, power_on, press };

  double at_s;
  Kind kind;
  /// What is said after a press.
  std::shared_ptr<const voice::Pcm> speech;
  bool repeats = false;
};

struct ScenarioNode {
  std::string group;
  NodeSettings settings;
  /// In order of time.
  std::vector<Action> actions;
  /// Set if the node surveys instead of carrying voice.
  std::optional<SurveySettings> survey;
  /// These two matter only on the virtual USRP.
  std::string_view usrp_model;
  std::vector<radio::TimedFault> faults;
};

/// A scenario file, checked in full, with its audio loaded.
struct Scenario {
  std::filesystem::path file;
  double duration_s = 0;
  const Profile* profile = &wide;
  Duration transmit_lead{};
  /// Node n stands at site n of the world, and has the identity n + 1.
  std::vector<std::string> names;
  std::vector<ScenarioNode> nodes;
  air::World world;
  std::vector<Expectation> expectations;
  /// The settings in effect, as JSON text.
  std::string settings;
  /// What is allowed but probably not meant.
  std::vector<std::string> warnings;
};

Scenario read_scenario(const Setting& root, const std::filesystem::path& file);

}  // namespace talkaround::flowgraphs
