#pragma once

#include "experiment/scenario/conversation.hpp"
#include "experiment/scenario/scenario.hpp"
#include "settings/command_keys.hpp"

namespace talkaround::experiment {

/// Reads what happens in a scenario, once its nodes are known.
class ScriptReader {
 public:
  explicit ScriptReader(Scenario& scenario) : scenario_(scenario) {}

  /// Every `[[event]]` and `[[conversation]]`.
  void read(settings::TableReader& file);

 private:
  struct Press {
    double from_s;
    double until_s;
    std::string where;
  };

  void read_event(settings::TableReader& table);
  void read_drop(settings::TableReader& table, std::size_t node, double at_s);
  void read_talk(settings::TableReader& table, std::size_t node, double at_s);
  void read_other_command(settings::TableReader& table, const std::string& word, std::size_t node,
                          double at_s);
  void read_one_conversation(settings::TableReader& table);
  const Press* add_press(settings::TableReader& table, const Turn& turn,
                         const flowgraphs::command::Press& press);
  void require_able(settings::TableReader& table, std::string_view key, std::size_t node,
                    const flowgraphs::Command& command) const;
  settings::Addressing addressing_of(settings::TableReader& table, std::size_t node) const;
  Speech speech_of(settings::TableReader& table);
  std::shared_ptr<const voice::Pcm> built_in_speech();

  Scenario& scenario_;
  int conversations_ = 0;
  std::map<std::size_t, std::vector<Press>> presses_;
  std::shared_ptr<const voice::Pcm> built_in_;
  std::map<std::filesystem::path, std::shared_ptr<const voice::Pcm>> recordings_;
};

}  // namespace talkaround::experiment
