#include "experiment/scenario/script.hpp"

#include "core/error.hpp"
#include "experiment/scenario/team.hpp"
#include "experiment/scenario/world_settings.hpp"
#include "observe/event_json.hpp"
#include "settings/node_names.hpp"
#include "voice/speech_file.hpp"

namespace talkaround::experiment {

namespace command = flowgraphs::command;
using settings::TableReader;

namespace {

// Sums of times are rounded to this, so that 0.1 + 0.2 is not after 0.3.
constexpr int time_decimals = 9;

/// At one instant a key is let go first, then the power is switched off and on, then the rest. A
/// drop comes before them all.
std::pair<double, int> order_of(const Action& action) {
  if (std::holds_alternative<Drop>(action.deed)) {
    return {action.at_s, -1};
  }
  if (const auto* power = std::get_if<Power>(&action.deed)) {
    return {action.at_s, *power == Power::off ? 1 : 2};
  }
  return {action.at_s, action.is<command::Release>() ? 0 : 3};
}

}  // namespace

const Action* ScenarioNode::press_at(double time_s) const {
  const auto found = std::ranges::find_if(actions, [&](const Action& action) {
    return action.is<command::Press>() &&
           std::abs(action.at_s - time_s) < to_seconds(radio::longest_packet);
  });
  return found == actions.end() ? nullptr : &*found;
}

void ScriptReader::read(TableReader& file) {
  file.each_table("event", std::bind_front(&ScriptReader::read_event, this));
  file.each_table("conversation", std::bind_front(&ScriptReader::read_one_conversation, this));
  for (ScenarioNode& node : scenario_.nodes) {
    std::ranges::stable_sort(node.actions, {}, order_of);
    if (node.settings.permanent.is_on_at_start || node.settings.permanent.starts_on_alert) {
      node.permanent_speech.try_emplace(0, Speech{built_in_speech(), true});
    }
  }
}

void ScriptReader::read_event(TableReader& table) {
  const double at_s = table.number("at_s", time_range_s);
  if (at_s >= scenario_.duration_s) {
    scenario_.warnings.push_back(fmt::format("{}: the event at {} s comes after the end, at {} s",
                                             table.where("at_s"), at_s, scenario_.duration_s));
  }
  std::vector<std::string> words{"talk",     "power-off",   "power-on",
                                 "set-link", "radio-fault", "drop"};
  std::ranges::copy(settings::command_words(), std::back_inserter(words));
  const std::string word = words[table.one_of("do", words)];
  if (word == "set-link") {
    air::LinkSetting& link = scenario_.world.links.emplace_back(read_link(table, scenario_.names));
    link.from_s = at_s;
    link.margin_db = read_margin(table);
    return;
  }
  const std::size_t node = settings::read_node(table, "node", scenario_.names);
  if (word == "talk") {
    read_talk(table, node, at_s);
  } else if (word == "radio-fault") {
    if (!scenario_.engine.has_samples) {
      table.fail("do", "a fault of the virtual USRP " + scenario_.engine.lack_of_samples());
    }
    scenario_.nodes[node].faults.push_back(
        {table.choice("fault", virtual_usrp::fault_names), at_s});
  } else if (word == "drop") {
    read_drop(table, node, at_s);
  } else if (word.starts_with("power")) {
    scenario_.nodes[node].actions.push_back({at_s, word == "power-on" ? Power::on : Power::off});
  } else {
    read_other_command(table, word, node, at_s);
  }
}

void ScriptReader::read_drop(TableReader& table, std::size_t node, double at_s) {
  if (scenario_.nodes[node].survey || scenario_.nodes[node].settings.plain) {
    table.fail("node",
               "a node that surveys sends no messages to drop, nor does an FM or M17 radio");
  }
  const std::vector<std::string> messages = observe::message_names();
  scenario_.nodes[node].actions.push_back(
      {at_s, Drop{messages[table.one_of("message", messages)],
                  static_cast<int>(table.integer("count", {1, 1e6}, 1))}});
}

void ScriptReader::read_talk(TableReader& table, std::size_t node, double at_s) {
  require_able(table, "node", node, command::Press());
  const Turn turn{node, at_s, table.number("for_s", {0.001, time_range_s.high})};
  const command::Press press = settings::read_press(table, addressing_of(table, node),
                                                    scenario_.nodes[node].settings.floor.priority);
  require_able(table, "node", node, press);
  if (const Press* other = add_press(table, turn, press)) {
    table.fail("at_s",
               fmt::format("{} also holds the key from {} to {} s ({})", scenario_.names[node],
                           other->from_s, other->until_s, other->where));
  }
}

void ScriptReader::read_other_command(TableReader& table, const std::string& word, std::size_t node,
                                      double at_s) {
  flowgraphs::Command command = settings::read_command(table, word, addressing_of(table, node));
  require_able(table, "node", node, command);
  if (const auto* withdraw = std::get_if<command::Withdraw>(&command)) {
    require_withdrawable(table, scenario_, node, *withdraw);
  }
  std::size_t actor = node;
  if (const auto* permanent = std::get_if<command::Permanent>(&command)) {
    ScenarioNode& target = scenario_.nodes[node];
    if (permanent->order.action != mac::Switch::off) {
      target.permanent_speech[at_s] = speech_of(table);
    }
    if (table.has("from")) {
      actor = static_cast<std::size_t>(addressing_of(table, node).read_node(table, "from")) - 1;
      const NodeId id = target.settings.id;
      command = command::Send{addressing_of(table, actor).usual_group(id), id, permanent->order};
      require_able(table, "from", actor, command);
    }
  }
  scenario_.nodes[actor].actions.push_back({at_s, command});
}

// A turn is passed over if its node has the key down already, or carries no voice.
void ScriptReader::read_one_conversation(TableReader& table) {
  Random random =
      Random(scenario_.world.seed).fork("conversation").fork(std::to_string(++conversations_));
  speech_of(table);
  for (const Turn& turn : read_conversation(table, scenario_.names, scenario_.duration_s, random)) {
    if (scenario_.nodes[turn.node].carries_voice() || scenario_.nodes[turn.node].talks_plainly()) {
      add_press(table, turn, {});
    }
  }
}

/// Returns the earlier press that is in the way, if one is.
const ScriptReader::Press* ScriptReader::add_press(TableReader& table, const Turn& turn,
                                                   const command::Press& press) {
  const Press held{rounded(turn.at_s, time_decimals),
                   rounded(turn.at_s + turn.for_s, time_decimals), table.where("at_s")};
  for (const Press& other : presses_[turn.node]) {
    if (held.from_s < other.until_s && other.from_s < held.until_s) {
      return &other;
    }
  }
  presses_[turn.node].push_back(held);
  std::vector<Action>& actions = scenario_.nodes[turn.node].actions;
  actions.push_back({held.from_s, press, speech_of(table)});
  actions.push_back({held.until_s, command::Release()});
  return nullptr;
}

void ScriptReader::require_able(TableReader& table, std::string_view key, std::size_t node,
                                const flowgraphs::Command& command) const {
  if (scenario_.nodes[node].survey) {
    table.fail(key, "a node that surveys cannot talk or send messages");
  }
  if (scenario_.nodes[node].bridged_terminal) {
    table.fail(key, "is a bridge's second radio, which sends only what its group says");
  }
  if (const auto objection = settings::objection_to(command, scenario_.nodes[node].settings)) {
    table.fail(key, *objection);
  }
}

settings::Addressing ScriptReader::addressing_of(TableReader& table, std::size_t node) const {
  const auto read_other = [this, node](TableReader& keys, std::string_view key) {
    const std::size_t other = settings::read_node(keys, key, scenario_.names);
    if (other == node) {
      keys.fail(key, "must name another node");
    }
    if (scenario_.nodes[other].settings.plain) {
      keys.fail(key, "is an FM or M17 radio, which takes no individual calls or messages");
    }
    return scenario_.nodes[other].settings.id;
  };
  const auto shared_group = [this, node, &table](NodeId id) {
    const std::size_t other = static_cast<std::size_t>(id) - 1;
    const std::vector<flowgraphs::Group>& groups = scenario_.nodes[node].settings.groups;
    const auto shared = std::ranges::find_if(groups, [&](const flowgraphs::Group& each) {
      return scenario_.nodes[other].is_in(each.name);
    });
    if (shared == groups.end()) {
      table.fail("node", fmt::format("{} and {} share no group, and so no key",
                                     scenario_.names[node], scenario_.names[other]));
    }
    return static_cast<int>(shared - groups.begin());
  };
  return {scenario_.nodes[node].settings.groups, read_other, shared_group};
}

std::shared_ptr<const voice::Pcm> ScriptReader::built_in_speech() {
  if (!built_in_) {
    built_in_ = std::make_shared<voice::Pcm>(
        scenario_.codes_speech() ? voice::built_in_speech(scenario_.profile->codec.rate_hz)
                                 : voice::Pcm());
  }
  return built_in_;
}

Speech ScriptReader::speech_of(TableReader& table) {
  const bool repeats = table.flag("repeat", !table.has("audio"));
  if (!table.has("audio")) {
    return {built_in_speech(), repeats};
  }
  const auto warn = [this](const std::string& warning) { scenario_.warnings.push_back(warning); };
  return table.load("audio", [&](const std::filesystem::path& file) {
    if (!recordings_.contains(file)) {
      recordings_[file] = std::make_shared<voice::Pcm>(
          voice::read_speech(file, scenario_.profile->codec.rate_hz, warn));
    }
    return Speech{recordings_.at(file), repeats};
  });
}

}  // namespace talkaround::experiment
