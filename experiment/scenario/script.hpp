#pragma once

#include "settings/command_keys.hpp"
#include "experiment/scenario/conversation.hpp"
#include "experiment/scenario/scenario.hpp"

namespace talkaround::flowgraphs {

/// Reads what happens in a scenario, once its nodes are known.
class ScriptReader {
 public:
  explicit ScriptReader(Scenario& scenario) : scenario_(scenario) {}

  /// Every `[[event]]` and `[[conversation]]`.
  void read(TableReader& file);

 private:
  struct Press {
    double from_s;
    double until_s;
    std::string where;
  };

  void read_event(TableReader& table);
  void read_talk(TableReader& table, std::size_t node, double at_s);
  void read_other_command(TableReader& table, const std::string& word, std::size_t node,
                          double at_s);
  void read_one_conversation(TableReader& table);
  const Press* add_press(TableReader& table, const Turn& turn, const command::Press& press);
  void require_able(TableReader& table, std::string_view key, std::size_t node,
                    const Command& command) const;
  Addressing addressing_of(TableReader& table, std::size_t node) const;
  Speech speech_of(TableReader& table);
  std::shared_ptr<const voice::Pcm> built_in_speech();

  Scenario& scenario_;
  int conversations_ = 0;
  std::map<std::size_t, std::vector<Press>> presses_;
  std::shared_ptr<const voice::Pcm> built_in_;
  std::map<std::filesystem::path, std::shared_ptr<const voice::Pcm>> recordings_;
};

}  // namespace talkaround::flowgraphs
