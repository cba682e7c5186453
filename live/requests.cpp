#include "live/requests.hpp"

#include <nlohmann/json.hpp>
#include <thread>

#include "core/variants.hpp"
#include "messaging/key_desk.hpp"
#include "observe/event_json.hpp"
#include "settings/command_keys.hpp"

namespace talkaround::live {

using flowgraphs::Command;
namespace command = flowgraphs::command;
using settings::Setting;
using settings::TableReader;

namespace {

constexpr Duration longest_wait = 8s;
constexpr int request_format = 1;

Setting settings_of(const std::string& line) {
  auto request = nlohmann::json::parse(line, nullptr, false);
  if (!request.is_object()) {
    request = {{"request", line}};
  }
  Setting root{.where = "the request"};
  for (const auto& [key, value] : request.items()) {
    Setting& child = root.children.emplace_back(Setting{Setting::Other(), key, root.where});
    if (value.is_string()) {
      child.value = value.get<std::string>();
    } else if (value.is_number()) {
      child.value = value.get<double>();
    } else if (value.is_boolean()) {
      child.value = value.get<bool>();
    }
  }
  return root;
}

/// Nothing for a request that only asks for the status.
std::optional<Command> read_request(TableReader& table, const flowgraphs::NodeSettings& node,
                                    const settings::Roster& roster) {
  std::vector<std::string> words{"press", "release", "status"};
  std::ranges::copy(settings::command_words(), std::back_inserter(words));
  const std::string word = words[table.one_of("request", words)];
  const auto read_identity = [&](TableReader& keys, std::string_view key) {
    const NodeId id = roster.read_identity(keys, key);
    // An order for another node may well name this one as the destination.
    if (id == node.id && (key == "at" || !keys.has("at"))) {
      keys.fail(key, "is this node itself");
    }
    return id;
  };
  const settings::Addressing addressing{node.groups, read_identity};
  if (word == "status") {
    return std::nullopt;
  }
  if (word == "press") {
    return settings::read_press(table, addressing, node.floor.priority);
  }
  if (word == "release") {
    return command::Release();
  }
  const Command command = settings::read_command(table, word, addressing);
  const auto* permanent = std::get_if<command::Permanent>(&command);
  if (permanent != nullptr && table.has("at")) {
    return command::Send{settings::read_group(table, "over", node.groups, 0),
                         read_identity(table, "at"), permanent->order};
  }
  return command;
}

bool needs_transmitter(const Command& command) {
  const auto* alert = std::get_if<command::Alert>(&command);
  return alert != nullptr ? alert->alert.sender == NodeId::none
                          : !std::holds_alternative<command::Release>(command);
}

void require_withdrawable(const command::Withdraw& withdraw, const NodeStatus& status,
                          const flowgraphs::Group& group) {
  if (!group.enrolment) {
    throw InputError(
        "the key of {} is from `talkaround keygen`, and cannot be changed over the air; only "
        "radios with key files from `talkaround enrol` can withdraw one",
        group.name);
  }
  const auto held = status.withdrawals.find(withdraw.group);
  if (const std::optional<std::string_view> objection = messaging::objection_to_withdrawing(
          *group.enrolment, held == status.withdrawals.end() ? nullptr : &held->second.withdrawal,
          withdraw.radio)) {
    throw InputError("cannot withdraw {}: {}", status.roster.label_of(withdraw.radio), *objection);
  }
}

void require_allowed(const Command& command, const LiveNode& node) {
  const flowgraphs::NodeSettings& settings = node.settings();
  if (const std::optional<std::string_view> objection = settings::objection_to(command, settings)) {
    throw InputError("{}", *objection);
  }
  if (const auto* withdraw = std::get_if<command::Withdraw>(&command)) {
    require_withdrawable(*withdraw, node.status(), settings.groups[withdraw->group]);
  }
  if (const auto* tune = std::get_if<command::Tune>(&command)) {
    if (!settings.permanent.frequencies_hz.contains(tune->frequency_hz)) {
      throw InputError("{} Hz is not in node.permanent.frequencies_hz", tune->frequency_hz);
    }
  } else if (!node.status().may_transmit && needs_transmitter(command)) {
    throw InputError("this node was started without --transmit");
  }
}

/// Whether the node's status shows that it has acted.
bool has_acted(const Command& command, const NodeStatus& before, const NodeStatus& now) {
  return std::visit(
      Overloaded{
          [&](const command::Press&) {
            return now.presses_answered > before.presses_answered &&
                   (!before.holds_key() || now.last_press != "abandoned");
          },
          [&](const command::Release&) { return !now.holds_key(); },
          [&](const command::Send&) { return now.messages_sent > before.messages_sent; },
          [&](const command::Permanent&) { return now.orders_judged > before.orders_judged; },
          [&](const command::Withdraw& withdraw) {
            const auto held = now.withdrawals.find(withdraw.group);
            return held != now.withdrawals.end() && held->second.is_own &&
                   held->second.withdrawal.names(withdraw.radio);
          },
          [](const auto&) { return true; }},
      command);
}

/// Serves the node meanwhile. False if the time runs out.
bool await(LiveNode& node, const std::function<bool()>& holds) {
  const auto deadline = std::chrono::steady_clock::now() + longest_wait;
  while (node.service() && !holds() && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(service_interval);
  }
  return holds();
}

void require_on_air(const LiveNode& node, std::string_view consequence = "") {
  if (const RadioHealth health = node.status().radio_health; health != RadioHealth::up) {
    throw RunError("{}{}", cause_of(health), consequence);
  }
}

void carry_out(const Command& command, LiveNode& node) {
  const bool is_press = std::holds_alternative<command::Press>(command);
  const auto is_radio_settled = [&] { return node.status().radio_health != RadioHealth::silent; };
  // These are not kept for later, when they would surprise their sender.
  if (is_press || std::holds_alternative<command::Send>(command) ||
      std::holds_alternative<command::Withdraw>(command)) {
    await(node, is_radio_settled);
    require_on_air(node);
  }
  const NodeStatus before = node.status();
  if (is_press && before.holds_key()) {
    if (std::get<command::Press>(command).priority != mac::Priority::emergency ||
        (before.is_emergency && before.talker == before.id)) {
      return;
    }
    node.post(command::Release());
  }
  node.post(command);
  const bool is_done = await(node, [&] {
    return is_radio_settled() && node.is_up_to_date() && has_acted(command, before, node.status());
  });
  if (is_press && (!is_done || node.status().radio_health != RadioHealth::up)) {
    node.post(command::Release());
    require_on_air(node);
  }
  if (std::holds_alternative<command::Alert>(command) && needs_transmitter(command)) {
    require_on_air(node, "; this is kept, and goes out as soon as it can");
  }
  if (!is_done) {
    require_on_air(node);
    throw RunError("the node did not act on this in time");
  }
  const bool is_judged = std::holds_alternative<command::Permanent>(command) ||
                         (std::holds_alternative<command::Tune>(command) &&
                          node.status().orders_judged > before.orders_judged);
  if (is_judged && node.status().last_verdict != mac::Verdict::delivered) {
    throw InputError("refused: {}", name_in(observe::verdict_names, node.status().last_verdict));
  }
  if (std::holds_alternative<command::Permanent>(command) && node.is_closing_unsaved()) {
    throw RunError("permanent transmit is off, but that is not saved yet: a restart might undo it");
  }
}

}  // namespace

Answer answer_request(LiveNode& node, const std::string& line) try {
  std::optional<Command> command;
  bool holds = false;
  nlohmann::json record;
  TableReader::read_file(settings_of(line), request_format, record, [&](TableReader& table) {
    command = read_request(table, node.settings(), node.status().roster);
    holds =
        command && std::holds_alternative<command::Press>(*command) && table.flag("hold", false);
  });
  if (command) {
    require_allowed(*command, node);
    carry_out(*command, node);
  }
  // A later press is another's, such as the button's.
  const auto let_go = [&node, press = node.status().presses_made] {
    if (node.status().presses_made == press && node.status().holds_key()) {
      node.post(command::Release());
      // Or the caller's next press would be taken for this one.
      await(node, [&] {
        return !node.status().holds_key() || node.status().radio_health != RadioHealth::up;
      });
    }
  };
  return {node.status().json(), holds ? let_go : std::function<void()>()};
} catch (const Error& error) {
  const nlohmann::json answer{{"format", status_format}, {"error", error.what()}};
  return {answer.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)};
}

}  // namespace talkaround::live
