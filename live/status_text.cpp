#include "live/status_text.hpp"

#include <fmt/chrono.h>

#include "live/printable.hpp"
#include "observe/air_warning.hpp"
#include "observe/delivery_words.hpp"
#include "observe/event_json.hpp"
#include "observe/reception_words.hpp"

namespace talkaround::live {
namespace {

std::string sender_text(NodeId radio, const std::string& user, const settings::Roster& roster) {
  return user.empty() ? roster.label_of(radio) : printable(user);
}

std::vector<std::string> labels_of(const std::vector<NodeId>& radios,
                                   const settings::Roster& roster) {
  std::vector<std::string> labels(radios.size());
  std::ranges::transform(radios, labels.begin(),
                         [&](NodeId each) { return roster.label_of(each); });
  return labels;
}

std::string confirmation_text(const auto& sent, const settings::Roster& roster) {
  return observe::confirmation_words(labels_of(sent.confirmed, roster),
                                     labels_of(sent.unconfirmed, roster));
}

std::string withdrawal_text(const messaging::WithdrawalState& state, const NodeStatus& status) {
  const auto before = status.withdrawals.find(state.group);
  const std::string& group = status.groups.at(state.group).name;
  const std::string issuer = status.roster.label_of(state.withdrawal.issuer);
  if (before == status.withdrawals.end() || before->second.withdrawal != state.withdrawal) {
    return state.key
               ? fmt::format("{} has the new key {}, since {} has withdrawn {}", group,
                             state.key->fingerprint(), issuer,
                             fmt::join(labels_of(state.withdrawal.radios, status.roster), ", "))
               : fmt::format("{} has WITHDRAWN this radio from {}", issuer, group);
  }
  const bool is_news = state.stage != before->second.stage
                           ? state.stage == messaging::KeyStage::in_use
                           : state.stage != messaging::KeyStage::spreading &&
                                 state.lacking != before->second.lacking;
  return state.is_own && is_news
             ? fmt::format("{}: {}", group,
                           observe::lacking_words(labels_of(state.lacking, status.roster)))
             : "";
}

bool is_worth_a_notice(const messaging::AlertState& state, const NodeStatus& status) {
  const std::optional<messaging::AlertState> before =
      status.alerts.find(messaging::KeptAlerts::key_of(state), steady_time_s());
  if (!before || !before->stands()) {
    return state.stands();
  }
  return !state.stands() || state.alert.number != before->alert.number ||
         state.alert.position != before->alert.position ||
         state.is_acknowledged != before->is_acknowledged ||
         state.unconfirmed.empty() != before->unconfirmed.empty();
}

std::string alert_text(const messaging::AlertState& state, const settings::Roster& roster) {
  const mac::Alert& alert = state.alert;
  std::string text = "ALERT from " + sender_text(alert.sender, alert.name, roster);
  if (!state.stands()) {
    return text + (state.is_cleared ? " is cleared here" : " is cancelled");
  }
  text += alert.position ? fmt::format(" at {:.5f}, {:.5f}{}", alert.position->latitude_deg,
                                       alert.position->longitude_deg,
                                       observe::fix_age_words(alert.position_age_s))
                         : ", position unknown";
  text += state.is_acknowledged ? " (acknowledged)" : "";
  return state.confirmed.empty() ? text : text + ": " + confirmation_text(state, roster);
}

std::string outcome_text(const messaging::Progress& progress, const NodeStatus& status) {
  const NodeStatus::SentMessage* sent = status.sent_as(progress.serial);
  if (sent == nullptr || !progress.is_final) {
    return "";
  }
  const NodeId to = sent->letter.datagram.destination;
  return fmt::format(
      "message to {}: {}, {}",
      to == NodeId::none ? status.groups.at(progress.group).name : status.roster.label_of(to),
      name_in(messaging::outcome_names, progress.outcome),
      confirmation_text(progress, status.roster));
}

std::string floor_text(const NodeStatus& status) {
  std::string text = status.is_on_network ? "on network, " : "";
  text += name_in(observe::state_names, status.floor);
  if (status.floor == floor::State::listening && !status.plain) {
    text += " to " + status.roster.label_of(status.talker);
  }
  if (status.floor != floor::State::idle && status.groups.size() > 1) {
    text += " in " + status.groups.at(status.group).name;
  }
  text += status.is_emergency ? ", EMERGENCY" : "";
  if (const auto* path = std::get_if<relay::Path>(&status.route)) {
    text += path->hops > 1 ? " via " + status.roster.label_of(path->sender) : " direct";
    text += fmt::format(" {} dB", phy::margin_text(path->value_db, status.is_route_margin_bound()));
  } else if (const auto* delivery = std::get_if<flowgraphs::Delivery>(&status.route)) {
    text += fmt::format(" by {}", name_in(observe::delivery_names, *delivery));
  }
  if (status.is_ending_soon) {
    text += ", TIME NEARLY UP";
  }
  if (status.has_lost_contact) {
    text += ", NOBODY ANSWERS";
  }
  if (status.floor != floor::State::talking && !status.last_press.empty() &&
      status.last_press != "release") {
    text += status.queue_position && status.last_press == "queued"
                ? fmt::format(" (last press: queued, number {})", *status.queue_position)
                : fmt::format(" (last press: {})", status.last_press);
  }
  return text;
}

// One that comes late may have been overtaken, so its line says so.
std::string message_text(const messaging::NoteReceived& received, const NodeStatus& status) {
  constexpr double late_s = 10;
  const messaging::Letter& letter = received.letter;
  const mac::Datagram& datagram = letter.datagram;
  const auto* text = std::get_if<mac::Text>(&datagram.note);
  const auto* code = std::get_if<mac::Status>(&datagram.note);
  if (text == nullptr && code == nullptr) {
    return "";
  }
  return fmt::format(
      "{:%H:%M:%S} {} from {} to {}{}: {}", fmt::localtime(std::time(nullptr)),
      text != nullptr ? "text" : "status",
      sender_text(datagram.source, datagram.author, status.roster),
      datagram.destination == NodeId::none ? status.groups.at(letter.group).name : "you",
      received.age_s >= late_s ? fmt::format(", sent {:.0f} s ago", received.age_s) : "",
      text != nullptr ? printable(text->text) : std::to_string(code->code));
}

}  // namespace

std::string text_of(const phy::Interference& removed, double level_offset_db,
                    std::string_view level_unit) {
  std::string text;
  const auto add = [&](const std::string& part) {
    text += (text.empty() ? "removing " : ", ") + part;
  };
  for (const auto& [offset_hz, width_hz, level_dbfs] : removed.carriers) {
    add(fmt::format("{:+.1f} kHz ({:.0f} kHz wide, {:.0f} {})", offset_hz / 1e3, width_hz / 1e3,
                    level_dbfs + level_offset_db, level_unit));
  }
  if (removed.impulses_per_s > 0) {
    add(fmt::format("{:.0f} impulses/s", removed.impulses_per_s));
  }
  return text;
}

std::string NodeStatus::line() const {
  std::string text = radio_health == RadioHealth::up ? "" : "RADIO DOWN | ";
  text += file_warnings.empty() ? "" : "CANNOT WRITE | ";
  text += button_warning.empty() ? "" : "NO BUTTON | ";
  for (const auto& [each, state] : withdrawals) {
    text += state.key ? "" : fmt::format("WITHDRAWN from {} | ", groups.at(each).name);
  }
  text += permanent.is_on ? "PERMANENT TRANSMIT | " : "";
  text += permanent.terms.is_quiet ? "speaker muted | " : "";
  for (const messaging::AlertState& state : standing_alerts()) {
    text += state.is_own && state.alert.name.empty()
                ? fmt::format("ALERT {} | ", state.is_acknowledged ? "acknowledged" : "sent")
                : fmt::format("ALERT from {} | ",
                              sender_text(state.alert.sender, state.alert.name, roster));
  }
  text += role == flowgraphs::Role::control ? fmt::format("{} attached, {} calls in {} slots",
                                                          members.size(), slots.calls, slots.slots)
                                            : floor_text(*this);
  text += fmt::format(" | late {} overflow {}", radio.late_bursts, radio.overflows);
  if (plain) {
    return fmt::format("{} | {} heard", text, receptions);
  }
  text += clipped_samples > 0 ? fmt::format(" clipped {}", clipped_samples) : "";
  for (const auto& [reason, count] : rejected) {
    text += fmt::format(" {} {}", name_in(observe::rejection_names, reason), count);
  }
  text += interference.is_empty() ? "" : " | " + text_of(interference);
  text += margins_db.empty() ? " | nobody heard" : " | margins";
  for (const auto& [neighbour, margin_db] : margins_db) {
    text += fmt::format(" {} {}{}", roster.label_of(neighbour),
                        phy::margin_text(margin_db, is_margin_bound(neighbour)),
                        clipped_margins.contains(neighbour) ? " (clipped)" : "");
  }
  return text;
}

std::string notice_of(const flowgraphs::NodeEvent& event, const NodeStatus& status) {
  const settings::Roster& roster = status.roster;
  if (const auto* heard = std::get_if<flowgraphs::PlainReception>(&event)) {
    return heard->is_over ? "heard " + observe::words_of(heard->reception) : "";
  }
  if (const auto* received =
          std::get_if<messaging::NoteReceived>(std::get_if<messaging::MessageEvent>(&event))) {
    return message_text(*received, status);
  }
  if (const auto* progress =
          std::get_if<messaging::Progress>(std::get_if<messaging::MessageEvent>(&event))) {
    return outcome_text(*progress, status);
  }
  if (const auto* state =
          std::get_if<messaging::WithdrawalState>(std::get_if<messaging::MessageEvent>(&event))) {
    return withdrawal_text(*state, status);
  }
  if (const auto* state = std::get_if<messaging::AlertState>(&event)) {
    return is_worth_a_notice(*state, status) ? alert_text(*state, roster) : "";
  }
  if (const auto* warning = std::get_if<flowgraphs::AirWarning>(&event)) {
    return "warning: " + observe::sentence_of(*warning, status.id, roster.name_of(warning->sender));
  }
  if (const auto* state = std::get_if<floor::PermanentState>(&event)) {
    if (!state->is_on) {
      return "permanent transmit is off";
    }
    return state->ordered_by == NodeId::none
               ? "PERMANENT TRANSMIT is on: the microphone is open"
               : fmt::format("PERMANENT TRANSMIT is on by order of {}: the microphone is open",
                             roster.label_of(state->ordered_by));
  }
  if (const auto* order =
          std::get_if<messaging::OrderUnconfirmed>(std::get_if<messaging::MessageEvent>(&event))) {
    return fmt::format(
        "refused an order from {}, which did not answer the challenge: it was a recording, or "
        "the link is poor",
        roster.label_of(order->source));
  }
  const auto* judged = std::get_if<flowgraphs::OrderJudged>(&event);
  if (judged != nullptr && judged->from != NodeId::none &&
      judged->verdict != mac::Verdict::delivered) {
    return fmt::format("refused an order from {}: {}", roster.label_of(judged->from),
                       name_in(observe::verdict_names, judged->verdict));
  }
  return "";
}

}  // namespace talkaround::live
