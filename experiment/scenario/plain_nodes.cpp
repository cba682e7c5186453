#include "experiment/scenario/plain_nodes.hpp"

#include "settings/plain_keys.hpp"

namespace talkaround::experiment {
namespace {

void read_bridge(settings::TableReader& table, const Scenario& scenario, ScenarioNode& node) {
  const std::string name = table.text("terminal");
  const std::optional<std::size_t> terminal = scenario.site_of(name);
  if (!terminal || !scenario.nodes[*terminal].carries_voice() || scenario.is_bridged(*terminal)) {
    table.fail("terminal",
               "must name a terminal that comes earlier in the file, and has no other "
               "bridge" +
                   settings::suggestion(name, scenario.names));
  }
  const flowgraphs::NodeSettings& own = scenario.nodes[*terminal].settings;
  if (const std::string& group = own.groups.front().name; table.text("group") != group) {
    table.fail("group", fmt::format(R"(must be {}'s own group, "{}")", name, group));
  }
  node.bridged_terminal = terminal;
  settings::prepare_bridge(own, node.settings);
}

}  // namespace

void read_plain_node(settings::TableReader& table, const Scenario& scenario, ScenarioNode& node) {
  std::optional<flowgraphs::plain::Settings>& plain = node.settings.plain;
  if (!plain) {
    table.refuse_without({"bridge"}, "a mode, fm or m17");
    return;
  }
  if (!scenario.engine.has_samples) {
    table.fail("mode", "an FM or M17 radio " + scenario.engine.lack_of_samples());
  }
  if (!node.settings.codes_speech) {
    table.fail("mode", "an FM or M17 radio needs real speech, so write_audio must be true");
  }
  for (const char* key : {"group", "more_groups", "survey"}) {
    if (table.has(key)) {
      table.fail(key, "means nothing to an FM or M17 radio, which has only its frequency");
    }
  }
  settings::stand_in_for_callsign(*plain);
  if (table.has("bridge")) {
    table.table("bridge", [&](settings::TableReader& keys) { read_bridge(keys, scenario, node); });
  }
}

}  // namespace talkaround::experiment
