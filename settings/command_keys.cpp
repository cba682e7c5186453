#include "settings/command_keys.hpp"

#include <fmt/format.h>
#include "core/error.hpp"
#include "settings/node_keys.hpp"

namespace talkaround::settings {

namespace command = flowgraphs::command;

namespace {

constexpr std::array<Named<mac::Switch>, 3> permanent_words{
    {{"permanent-on", mac::Switch::on},
     {"permanent-off", mac::Switch::off},
     {"permanent-toggle", mac::Switch::toggle}}};

mac::Note read_text(TableReader& table) {
  const std::string text = table.text("text");
  if (text.empty() || text.size() > mac::longest_text_bytes) {
    table.fail("text", fmt::format("takes {} bytes, and must take from 1 to {}", text.size(),
                                   mac::longest_text_bytes));
  }
  return mac::Text{text};
}

/// `to` and `group`.
command::Press read_destination(TableReader& table, const Addressing& addressing) {
  const NodeId to = table.has("to") ? addressing.read_node(table, "to") : NodeId::none;
  const bool needs_usual = to != NodeId::none && !table.has("group");
  return {
      read_group(table, "group", addressing.groups, needs_usual ? addressing.usual_group(to) : 0),
      to};
}

mac::Terms read_terms(TableReader& table, const Addressing& addressing) {
  const command::Press destination = read_destination(table, addressing);
  mac::Terms terms{.callee = destination.callee,
                   .back_off_db = static_cast<int>(table.integer("back_off_db", {0, 60}, 0))};
  if (table.has("group") || destination.group != 0) {
    terms.group_tag = addressing.groups[destination.group].key.tag();
  }
  if (table.has("frequency_hz")) {
    terms.frequency_hz = std::llround(table.number("frequency_hz", frequency_range_hz));
  }
  if (table.has("priority")) {
    terms.priority = read_priority(table, mac::Priority::background);
  }
  terms.is_quiet = table.flag("quiet", false);
  return terms;
}

command::Alert read_alert(TableReader& table, bool is_on, const Addressing& addressing) {
  command::Alert command{read_group(table, "group", addressing.groups, 0), {.is_on = is_on}};
  if (is_on && (table.has("latitude_deg") || table.has("longitude_deg"))) {
    command.alert.position = {table.number("latitude_deg", {-90, 90}),
                              table.number("longitude_deg", {-180, 180})};
  }
  if (!is_on && table.has("of")) {
    command.alert.sender = addressing.read_node(table, "of");
  }
  return command;
}

}  // namespace

std::vector<std::string> command_words() {
  return {"permanent-on",   "permanent-off", "permanent-toggle", "clear-call", "text",
          "status-message", "tune",          "bearer-on",        "bearer-off", "alert",
          "alert-off",      "withdraw"};
}

int read_group(TableReader& table, std::string_view key,
               const std::vector<flowgraphs::Group>& groups, int fallback) {
  if (!table.has(key)) {
    return fallback;
  }
  const std::string name = table.text(key);
  const auto found = std::ranges::find(groups, name, &flowgraphs::Group::name);
  if (found == groups.end()) {
    std::vector<std::string> names(groups.size());
    std::ranges::transform(groups, names.begin(), &flowgraphs::Group::name);
    table.fail(key, fmt::format(R"(the node has no group "{}", only "{}")", name,
                                fmt::join(names, R"(", ")")));
  }
  return static_cast<int>(found - groups.begin());
}

command::Press read_press(TableReader& table, const Addressing& addressing, mac::Priority own) {
  command::Press press = read_destination(table, addressing);
  const mac::Priority asked = read_priority(table, own);
  const bool is_emergency = table.flag("emergency", false);
  if (asked > own && !is_emergency) {
    table.fail("priority", fmt::format("is above the node's own, {}; only an emergency goes higher",
                                       level_of(own)));
  }
  press.priority = is_emergency ? mac::Priority::emergency : asked;
  return press;
}

flowgraphs::Command read_command(TableReader& table, std::string_view word,
                                 const Addressing& addressing) {
  if (const auto* action = std::ranges::find(permanent_words, word, &Named<mac::Switch>::name);
      action != permanent_words.end()) {
    return command::Permanent{{action->value, action->value == mac::Switch::off
                                                  ? mac::Terms()
                                                  : read_terms(table, addressing)}};
  }
  if (word == "text" || word == "status-message") {
    const command::Press destination = read_destination(table, addressing);
    return command::Send{
        destination.group, destination.callee,
        word == "text"
            ? read_text(table)
            : mac::Status{static_cast<std::uint16_t>(table.integer("status", {0, 65'535}))}};
  }
  if (word.starts_with("alert")) {
    return read_alert(table, word == "alert", addressing);
  }
  if (word == "withdraw") {
    const NodeId radio = addressing.read_node(table, "of");
    return command::Withdraw{read_group(table, "group", addressing.groups,
                                        table.has("group") ? 0 : addressing.usual_group(radio)),
                             radio};
  }
  if (word == "tune") {
    return command::Tune{std::llround(table.number("frequency_hz", frequency_range_hz))};
  }
  if (word == "clear-call") {
    return command::ClearCall();
  }
  return command::SetBearer{word == "bearer-on"};
}

std::optional<std::string_view> objection_to(const flowgraphs::Command& command,
                                             const flowgraphs::NodeSettings& node) {
  if (node.plain) {
    const auto* press = std::get_if<command::Press>(&command);
    const bool is_plain = press != nullptr ? press->callee == NodeId::none &&
                                                 press->priority != mac::Priority::emergency
                                           : std::holds_alternative<command::Release>(command);
    return is_plain ? std::nullopt
                    : std::optional<std::string_view>(
                          "an FM or M17 radio can only talk, to all on its channel and with no "
                          "priority");
  }
  const bool is_for_control = std::holds_alternative<command::SetBearer>(command);
  if (std::holds_alternative<command::Send>(command) ||
      std::holds_alternative<command::Alert>(command) ||
      std::holds_alternative<command::Withdraw>(command) ||
      is_for_control == (node.role == flowgraphs::Role::control)) {
    return std::nullopt;
  }
  return is_for_control ? "only a control node has a bearer"
                        : "a control node can only send messages, alerts and orders, withdraw a "
                          "radio, and switch its bearer";
}

}  // namespace talkaround::settings
