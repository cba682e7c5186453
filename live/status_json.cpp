// A node's status as the control socket gives it.
#include <nlohmann/json.hpp>

#include "core/variants.hpp"
#include "live/node_status.hpp"
#include "mac/format/cell_fields.hpp"
#include "observe/air_warning.hpp"
#include "observe/event_json.hpp"

namespace talkaround::live {
namespace {

using Json = nlohmann::ordered_json;

int number(NodeId id) { return static_cast<int>(id); }

Json or_null(NodeId id) { return id == NodeId::none ? Json() : Json(number(id)); }

std::string dumped(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json or_null(const std::string& name) { return name.empty() ? Json() : Json(name); }

Json json_of(const std::vector<NodeId>& ids) {
  Json numbers = Json::array();
  std::ranges::transform(ids, std::back_inserter(numbers), number);
  return numbers;
}

Json json_of(const messaging::AlertState& state, const std::string& group) {
  const mac::Alert& alert = state.alert;
  return {
      {"from", number(alert.sender)},
      {"name", or_null(alert.name)},
      {"group", group},
      {"position_deg",
       alert.position ? Json{alert.position->latitude_deg, alert.position->longitude_deg} : Json()},
      {"position_age_s", alert.position_age_s ? Json(rounded(*alert.position_age_s, 1)) : Json()},
      {"own", state.is_own},
      {"acknowledged", state.is_acknowledged},
      {"confirmed", json_of(state.confirmed)},
      {"unconfirmed", json_of(state.unconfirmed)}};
}

Json json_of(const messaging::PositionReport& report, const NodeStatus& status) {
  const double age_s = rounded(report.age_s, 1);
  return {{"from", number(report.radio)},
          {"group", status.groups.at(report.group).name},
          {"position_deg",
           {rounded(report.position.latitude_deg, 5), rounded(report.position.longitude_deg, 5)}},
          {"position_age_s", report.is_by_hand ? Json() : Json(age_s)},
          {"age_s", age_s},
          {"own", report.radio == status.id}};
}

Json json_of(const messaging::WithdrawalState& state, const std::string& group) {
  return {{"group", group},
          {"by", number(state.withdrawal.issuer)},
          {"withdrawn", json_of(state.withdrawal.radios)},
          {"key_fingerprint", state.key ? Json(state.key->fingerprint()) : Json()},
          {"stage", name_in(messaging::key_stage_names, state.stage)},
          {"own", state.is_own},
          {"lacking", state.is_own ? json_of(state.lacking) : Json()}};
}

Json json_of(const messaging::Letter& letter) {
  Json json{{"from", number(letter.datagram.source)}, {"to", or_null(letter.datagram.destination)}};
  if (!letter.datagram.author.empty()) {
    json["author"] = letter.datagram.author;
  }
  std::visit(Overloaded{[&](const mac::Text& note) { json["text"] = note.text; },
                        [&](const mac::Status& status) { json["status"] = status.code; },
                        [](const auto&) {}},
             letter.datagram.note);
  return json;
}

Json json_of(const NodeStatus::SentMessage& message) {
  const messaging::Progress& progress = message.progress;
  Json json{{"serial", progress.serial},
            {"outcome", name_in(messaging::outcome_names, progress.outcome)},
            {"final", progress.is_final},
            {"failed", progress.outcome == messaging::Outcome::failed},
            {"confirmed", json_of(progress.confirmed)},
            {"unconfirmed", json_of(progress.unconfirmed)},
            {"reports", Json::object()}};
  for (const auto& [by, verdict] : message.reports) {
    json["reports"][std::to_string(number(by))] = name_in(observe::verdict_names, verdict);
  }
  return json;
}

Json warnings_of(const NodeStatus& status) {
  Json warnings = Json::array();
  if (status.radio_health != RadioHealth::up) {
    warnings.push_back({{"kind", "off-air"}, {"text", cause_of(status.radio_health)}});
  }
  for (const std::string& warning : status.file_warnings) {
    warnings.push_back({{"kind", "file"}, {"text", warning}});
  }
  if (!status.button_warning.empty()) {
    warnings.push_back({{"kind", "button"}, {"text", status.button_warning}});
  }
  for (const auto& [warning, came_at] : status.air_warnings) {
    warnings.push_back({{"kind", name_in(observe::air_warning_names, warning.kind)},
                        {"sender", number(warning.sender)},
                        {"text", observe::sentence_of(warning, status.id,
                                                      status.roster.name_of(warning.sender))}});
    if (warning.sender == NodeId::none) {
      warnings.back().erase("sender");
    }
  }
  return warnings;
}

void add_margins(const NodeStatus& node, Json& status) {
  for (const auto& [neighbour, margin_db] : node.margins_db) {
    status["margins_db"][std::to_string(number(neighbour))] = margin_db;
    if (node.is_margin_bound(neighbour)) {
      status["bound_margins"].push_back(number(neighbour));
    }
    if (node.clipped_margins.contains(neighbour)) {
      status["clipped_margins"].push_back(number(neighbour));
    }
  }
}

}  // namespace

std::string NodeStatus::json() const {
  const auto* path = std::get_if<relay::Path>(&route);
  const auto* delivery = std::get_if<flowgraphs::Delivery>(&route);
  Json status{
      {"format", status_format},
      {"name", name},
      {"id", number(id)},
      {"may_transmit", may_transmit},
      {"radio", radio_health == RadioHealth::up ? "up" : "down"},
      {"warnings", warnings_of(*this)},
      {"role", name_in(flowgraphs::role_names, role)},
      {"mode", is_on_network || role == flowgraphs::Role::control ? "network" : "direct"},
      {"floor", name_in(observe::state_names, floor)},
      {"talker", or_null(talker)},
      {"group", talker == NodeId::none ? Json() : Json(groups.at(group).name)},
      {"emergency", is_emergency},
      {"microphone_open", is_microphone_open()},
      {"queue_position", queue_position && last_press == "queued" ? Json(*queue_position) : Json()},
      {"via", path != nullptr && path->hops > 1 ? Json(number(path->sender)) : Json()},
      {"hops", path != nullptr ? Json(path->hops) : Json()},
      {"relay_value_db", path != nullptr ? Json(path->value_db) : Json()},
      {"margin_is_bound", is_route_margin_bound()},
      {"delivery",
       delivery != nullptr ? Json(name_in(observe::delivery_names, *delivery)) : Json()},
      {"ending_soon", is_ending_soon},
      {"contact_lost", has_lost_contact},
      {"last_press", last_press.empty() ? Json() : Json(last_press)},
      {"reason", refusal ? Json(name_in(mac::cell::deny_reason_names, *refusal)) : Json()},
      {"permanent", permanent.is_on},
      {"ordered_by", or_null(permanent.ordered_by)},
      {"quiet", permanent.terms.is_quiet},
      {"alerts", Json::array()},
      {"positions", Json::array()},
      {"withdrawals", Json::array()},
      {"frames_played", frames_played},
      {"sent", Json::array()},
      {"received", Json::array()},
      {"margins_db", Json::object()},
      {"bound_margins", Json::array()},
      {"clipped_margins", Json::array()},
      {"clipped_samples", clipped_samples},
      {"interferers", Json::array()},
      {"impulses_per_s", rounded(interference.impulses_per_s, 0)},
      {"rejected", Json::object()},
      {"late_bursts", radio.late_bursts},
      {"overflows", radio.overflows},
      {"underflows", radio.underflows},
      {"restarts", radio.restarts},
      {"names", Json::object()}};
  for (const auto& [each, each_name] : roster.names()) {
    status["names"][std::to_string(number(each))] = each_name;
  }
  if (plain) {
    status.update({{"mode", name_in(flowgraphs::plain::mode_names, plain->mode)},
                   {"receptions", receptions}});
  }
  if (role == flowgraphs::Role::control) {
    status.update({{"attached", members.size()},
                   {"calls", slots.calls},
                   {"slots", slots.slots},
                   {"active_streams", slots.active_streams}});
  }
  for (const auto& [offset_hz, width_hz, level_dbfs] : interference.carriers) {
    status["interferers"].push_back({{"offset_hz", rounded(offset_hz, 0)},
                                     {"width_hz", rounded(width_hz, 0)},
                                     {"level_dbfs", rounded(level_dbfs, 1)}});
  }
  for (const messaging::AlertState& state : standing_alerts()) {
    status["alerts"].push_back(json_of(state, groups.at(state.group).name));
  }
  for (const messaging::PositionReport& report : positions.at(steady_time_s())) {
    status["positions"].push_back(json_of(report, *this));
  }
  for (const auto& [each, state] : withdrawals) {
    status["withdrawals"].push_back(json_of(state, groups.at(each).name));
  }
  for (const SentMessage& message : sent) {
    status["sent"].push_back(json_of(message));
  }
  for (const messaging::Letter& letter : received) {
    status["received"].push_back(json_of(letter));
  }
  add_margins(*this, status);
  for (const auto& [reason, count] : rejected) {
    status["rejected"][name_in(observe::rejection_names, reason)] = count;
  }
  return dumped(status);
}

}  // namespace talkaround::live
