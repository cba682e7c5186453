#pragma once

#include <memory>
#include <unordered_map>

#include "air/world.hpp"
#include "experiment/scenario/engine.hpp"
#include "experiment/scenario/expectation.hpp"
#include "flowgraphs/surveyor/surveyor.hpp"
#include "settings/web_settings.hpp"
#include "virtual_usrp/faults.hpp"

namespace talkaround::experiment {

inline constexpr int scenario_format = 1;

struct Speech {
  std::shared_ptr<const voice::Pcm> recording;
  bool repeats = false;
};

enum class Power { off, on };

/// Keeps a node's next bursts of one kind off the air.
struct Drop {
  std::string message;
  int count;
  /// Drawn by chance, so it may well never meet its message.
  bool is_upset = false;
};

/// Something that a node's operator does, in true time.
struct Action {
  double at_s;
  std::variant<flowgraphs::Command, Power, Drop> deed;
  /// What is said after a press.
  Speech speech;

  template <typename Command>
  bool is() const {
    return std::get_if<Command>(std::get_if<flowgraphs::Command>(&deed)) != nullptr;
  }
};

struct ScenarioNode {
  flowgraphs::NodeSettings settings;
  /// In order of time.
  std::vector<Action> actions;
  /// What its microphone picks up in a permanent transmission, from each time on.
  std::map<double, Speech> permanent_speech;
  /// Set if the node surveys instead of carrying voice.
  std::optional<flowgraphs::SurveySettings> survey;
  bool is_recorded = false;
  bool may_withdraw = true;
  /// None if it has no wall clock.
  std::optional<double> wall_clock_error_s = 0;
  /// These two matter only on the virtual USRP.
  std::string_view usrp_model;
  std::vector<virtual_usrp::TimedFault> faults;
  /// Set for a plain radio that is a bridge: the terminal at its other end.
  std::optional<std::size_t> bridged_terminal;

  /// Whether it is a terminal of its groups.
  bool carries_voice() const {
    return !survey && !settings.plain && settings.role == flowgraphs::Role::terminal;
  }
  /// Whether it is a plain radio with a user.
  bool talks_plainly() const { return settings.plain && !bridged_terminal; }
  bool is_in(const std::string& group) const {
    return std::ranges::count(settings.groups, group, &flowgraphs::Group::name) > 0;
  }
  const Speech& permanent_speech_at(double time_s) const {
    return std::prev(permanent_speech.upper_bound(time_s + to_seconds(sample_period)))->second;
  }
  /// The script's press that was logged at this time. Null for any other, such as a browser's.
  const Action* press_at(double time_s) const;
};

/// A scenario file, checked in full, with its audio loaded.
struct Scenario {
  std::filesystem::path file;
  double duration_s = 0;
  Engine engine = engines.front();
  /// Set if nothing is known of the air but what the nodes logged: what they ran on.
  std::optional<std::string_view> logged_source;
  /// Logs may be absent, or begin and end anywhere, so a line that they lack proves nothing.
  bool may_lack_lines = false;
  /// Whether each signalling message that a node hears becomes an event. Otherwise it is counted.
  bool logs_signalling = true;
  const flowgraphs::Profile* profile = nullptr;
  Duration transmit_lead{};
  /// Node n stands at site n of the world, and has the identity n + 1.
  std::vector<std::string> names;
  std::vector<ScenarioNode> nodes;
  std::unordered_map<std::string, std::size_t> sites_by_name;
  std::optional<std::size_t> control;
  air::World world;
  std::vector<Expectation> expectations;
  settings::WebSettings web;
  /// The nodes through which browsers talk: the control node, or one terminal for each group.
  std::vector<std::size_t> donors;
  /// All that it names, and so depends on.
  std::vector<std::filesystem::path> input_files;

  /// The settings in effect, as JSON text.
  std::string settings;
  /// What is allowed but probably not meant.
  std::vector<std::string> warnings;

  bool codes_speech() const { return nodes.front().settings.codes_speech; }
  bool has_plain() const {
    return std::ranges::any_of(nodes,
                               [](const auto& node) { return node.settings.plain.has_value(); });
  }
  bool is_bridged(std::size_t terminal) const {
    return std::ranges::count(nodes, terminal, &ScenarioNode::bridged_terminal) > 0;
  }

  /// Nothing for a wired user.
  std::optional<std::size_t> site_of(const std::string& name) const {
    const auto found = sites_by_name.find(name);
    return found == sites_by_name.end() ? std::nullopt : std::optional(found->second);
  }
};

Scenario read_scenario(const settings::Setting& root, const std::filesystem::path& file);

}  // namespace talkaround::experiment
