#include "live/node_status.hpp"

#include <nlohmann/json.hpp>

#include "core/variants.hpp"
#include "mac/cell_fields.hpp"
#include "observe/event_json.hpp"

namespace talkaround::live {
namespace {

using Json = nlohmann::ordered_json;

constexpr Duration margin_lifetime = 10s;
constexpr std::size_t remembered_messages = 32;

int number(NodeId id) { return static_cast<int>(id); }

Json or_null(NodeId id) { return id == NodeId::none ? Json() : Json(number(id)); }

std::string dumped(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

template <typename Item>
void remember(std::deque<Item>& items, Item item) {
  items.push_back(std::move(item));
  if (items.size() > remembered_messages) {
    items.pop_front();
  }
}

/// Each call operator knows what one kind of event changes.
struct Updater {
  NodeStatus& status;

  template <typename... Kinds>
  void operator()(const std::variant<Kinds...>& any) const {
    std::visit(*this, any);
  }
  void operator()(const auto& /*other*/) const {}

  void operator()(const floor::StateChanged& changed) const {
    status.floor = changed.state;
    status.talker = changed.talker;
    status.group = changed.group;
    status.is_emergency = changed.is_emergency;
    status.route = {};
    status.is_ending_soon = false;
    status.has_lost_contact = false;
  }
  void operator()(const floor::Intent& intent) const {
    status.is_permanent_press = intent.is_permanent;
    status.refusal.reset();
  }
  void operator()(const floor::Granted& granted) const {
    if (!granted.is_test) {
      answer("granted");
    }
  }
  void operator()(floor::Answer each) const { answer(name_in(observe::answer_names, each)); }
  void operator()(const floor::Refused& refused) const { status.refusal = refused.reason; }
  void operator()(const floor::Ended& ended) const {
    status.last_press =
        ended.is_test ? status.last_press : name_in(observe::ending_names, ended.by);
  }
  void operator()(const floor::Suspended& /*suspended*/) const { status.last_press = "suspended"; }
  void operator()(const floor::QueuePosition& place) const {
    status.queue_position = place.position;
  }
  void operator()(const mac::AlertState& state) const {
    const std::pair key(state.group, state.alert.sender);
    if (state.alert.is_on) {
      status.alerts[key] = state;
    } else {
      status.alerts.erase(key);
    }
  }
  void operator()(const floor::TimeWarning& /*warning*/) const { status.is_ending_soon = true; }
  void operator()(const floor::Contact& contact) const {
    status.has_lost_contact = contact.is_lost;
  }
  void operator()(const flowgraphs::ModeChanged& changed) const {
    status.is_on_network = changed.is_on_network;
  }
  void operator()(const floor::PermanentState& state) const { status.permanent = state; }
  void operator()(const flowgraphs::OrderJudged& judged) const {
    if (judged.from == NodeId::none) {
      status.last_verdict = judged.verdict;
      ++status.orders_judged;
    }
  }
  void operator()(const flowgraphs::BurstHeard& heard) const {
    // A copy shows no link.
    if (heard.sender == NodeId::none) {
      return;
    }
    status.margins_db[heard.sender] = heard.measurement.margin_db;
    status.last_heard[heard.sender] = std::chrono::steady_clock::now();
    status.clipped_margins.erase(heard.sender);
    if (heard.measurement.is_clipped) {
      status.clipped_margins.insert(heard.sender);
    }
  }
  void operator()(const flowgraphs::Clipped& clipped) const {
    status.clipped_samples = clipped.samples;
  }
  void operator()(const phy::Interference& removed) const { status.interference = removed; }
  void operator()(const flowgraphs::BurstRejected& burst) const { ++status.rejected[burst.reason]; }
  void operator()(const flowgraphs::FramePlayed& played) const {
    status.frames_played += static_cast<int>(!played.is_concealed);
    status.route =
        played.source.spurt.origin == status.talker ? played.source.route : flowgraphs::Route();
  }
  void operator()(const mac::NoteSent& sent) const {
    remember(status.sent, {sent.letter.datagram.serial});
    ++status.messages_sent;
  }
  void operator()(const mac::NoteReceived& received) const {
    if (!std::holds_alternative<mac::Order>(received.letter.datagram.note)) {
      remember(status.received, received.letter);
    }
  }
  void operator()(const mac::NoteReported& reported) const {
    if (NodeStatus::SentMessage* message = sent_as(reported.serial)) {
      message->reports[reported.by] = reported.verdict;
    }
  }
  void operator()(const mac::NoteFailed& failed) const {
    if (NodeStatus::SentMessage* message = sent_as(failed.serial)) {
      message->has_failed = true;
    }
  }
  void operator()(const flowgraphs::MemberChanged& changed) const {
    if (changed.is_attached) {
      status.members.emplace(changed.group, changed.member);
    } else {
      status.members.erase({changed.group, changed.member});
    }
  }
  void operator()(const flowgraphs::SlotUse& use) const { status.slots = use; }

  void answer(std::string_view outcome) const {
    status.last_press = outcome;
    status.queue_position.reset();
    ++status.presses_answered;
  }
  NodeStatus::SentMessage* sent_as(int serial) const {
    const auto found = std::ranges::find(status.sent, serial, &NodeStatus::SentMessage::serial);
    return found == status.sent.end() ? nullptr : &*found;
  }
};

Json json_of(const mac::Letter& letter) {
  Json json{{"from", number(letter.source)}, {"to", or_null(letter.datagram.destination)}};
  std::visit(Overloaded{[&](const mac::Text& note) { json["text"] = note.text; },
                        [&](const mac::Status& status) { json["status"] = status.code; },
                        [](const auto&) {}},
             letter.datagram.note);
  return json;
}

Json json_of(const NodeStatus::SentMessage& message) {
  Json json{
      {"serial", message.serial}, {"failed", message.has_failed}, {"reports", Json::object()}};
  for (const auto& [by, verdict] : message.reports) {
    json["reports"][std::to_string(number(by))] = name_in(observe::verdict_names, verdict);
  }
  return json;
}

std::string alert_text(const mac::AlertState& state) {
  const auto& [sender, is_on, position] = state.alert;
  std::string text = fmt::format("ALERT from #{}", number(sender));
  if (!is_on) {
    text += " is cancelled";
  } else if (position) {
    text += fmt::format(" at {:.5f}, {:.5f}", position->latitude_deg, position->longitude_deg);
  } else {
    text += ", position unknown";
  }
  return state.is_acknowledged ? text + " (acknowledged)" : text;
}

std::string floor_text(const NodeStatus& status) {
  std::string text = status.is_on_network ? "on network, " : "";
  text += name_in(observe::state_names, status.floor);
  if (status.floor == floor::State::listening) {
    text += fmt::format(" to #{}", number(status.talker));
  }
  if (status.floor != floor::State::idle && status.groups.size() > 1) {
    text += " in " + status.groups.at(status.group).name;
  }
  text += status.is_emergency ? ", EMERGENCY" : "";
  if (const auto* path = std::get_if<relay::Path>(&status.route)) {
    text += path->hops > 1 ? fmt::format(" via #{}", number(path->sender)) : " direct";
    text += fmt::format(" {:.1f} dB", path->value_db);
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

void NodeStatus::update(const flowgraphs::NodeEvent& event) { Updater{*this}(event); }

void NodeStatus::forget_old_margins() {
  const auto oldest = std::chrono::steady_clock::now() - margin_lifetime;
  std::erase_if(margins_db, [&](const auto& each) { return last_heard.at(each.first) < oldest; });
}

std::string NodeStatus::line() const {
  std::string text = permanent.is_on ? "PERMANENT TRANSMIT | " : "";
  text += permanent.terms.is_quiet ? "speaker muted | " : "";
  for (const auto& [key, state] : alerts) {
    text += state.is_own
                ? fmt::format("ALERT {} | ", state.is_acknowledged ? "acknowledged" : "sent")
                : fmt::format("ALERT from #{} | ", number(key.second));
  }
  text += role == flowgraphs::Role::control ? fmt::format("{} attached, {} calls in {} slots",
                                                          members.size(), slots.calls, slots.slots)
                                            : floor_text(*this);
  text += fmt::format(" | late {} overflow {}", radio.late_bursts, radio.overflows);
  text += clipped_samples > 0 ? fmt::format(" clipped {}", clipped_samples) : "";
  for (const auto& [reason, count] : rejected) {
    text += fmt::format(" {} {}", name_in(observe::rejection_names, reason), count);
  }
  text += interference.is_empty() ? "" : " | " + text_of(interference);
  text += margins_db.empty() ? " | nobody heard" : " | margins";
  for (const auto& [neighbour, margin_db] : margins_db) {
    text += fmt::format(" #{} {:.1f}{}", number(neighbour), margin_db,
                        clipped_margins.contains(neighbour) ? " (clipped)" : "");
  }
  return text;
}

std::string NodeStatus::json() const {
  const auto* path = std::get_if<relay::Path>(&route);
  const auto* delivery = std::get_if<flowgraphs::Delivery>(&route);
  Json status{
      {"format", status_format},
      {"name", name},
      {"id", number(id)},
      {"may_transmit", may_transmit},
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
      {"frames_played", frames_played},
      {"sent", Json::array()},
      {"received", Json::array()},
      {"margins_db", Json::object()},
      {"clipped_margins", Json::array()},
      {"clipped_samples", clipped_samples},
      {"interferers", Json::array()},
      {"impulses_per_s", rounded(interference.impulses_per_s, 0)},
      {"rejected", Json::object()},
      {"late_bursts", radio.late_bursts},
      {"overflows", radio.overflows},
      {"underflows", radio.underflows},
      {"restarts", radio.restarts}};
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
  for (const auto& [key, state] : alerts) {
    const std::optional<GeoPoint>& position = state.alert.position;
    status["alerts"].push_back(
        {{"from", number(key.second)},
         {"group", groups.at(key.first).name},
         {"position_deg",
          position ? Json{position->latitude_deg, position->longitude_deg} : Json()},
         {"own", state.is_own},
         {"acknowledged", state.is_acknowledged}});
  }
  for (const SentMessage& message : sent) {
    status["sent"].push_back(json_of(message));
  }
  for (const mac::Letter& letter : received) {
    status["received"].push_back(json_of(letter));
  }
  for (const auto& [neighbour, margin_db] : margins_db) {
    status["margins_db"][std::to_string(number(neighbour))] = margin_db;
    if (clipped_margins.contains(neighbour)) {
      status["clipped_margins"].push_back(number(neighbour));
    }
  }
  for (const auto& [reason, count] : rejected) {
    status["rejected"][name_in(observe::rejection_names, reason)] = count;
  }
  return dumped(status);
}

// As JSON, so that no text can send control codes to the terminal.
std::string notice_of(const flowgraphs::NodeEvent& event) {
  const auto* received = std::get_if<mac::NoteReceived>(std::get_if<mac::CourierEvent>(&event));
  if (received != nullptr && !std::holds_alternative<mac::Order>(received->letter.datagram.note)) {
    return "message: " + dumped(json_of(received->letter));
  }
  if (const auto* state = std::get_if<mac::AlertState>(&event)) {
    return alert_text(*state);
  }
  if (const auto* state = std::get_if<floor::PermanentState>(&event)) {
    if (!state->is_on) {
      return "permanent transmit is off";
    }
    return state->ordered_by == NodeId::none
               ? "PERMANENT TRANSMIT is on: the microphone is open"
               : fmt::format("PERMANENT TRANSMIT is on by order of #{}: the microphone is open",
                             number(state->ordered_by));
  }
  if (const auto* order =
          std::get_if<mac::OrderUnconfirmed>(std::get_if<mac::CourierEvent>(&event))) {
    return fmt::format(
        "refused an order from #{}, which did not answer the challenge: it was a recording, the "
        "link is poor, or that radio's release knows no challenges",
        number(order->source));
  }
  const auto* judged = std::get_if<flowgraphs::OrderJudged>(&event);
  if (judged != nullptr && judged->from != NodeId::none &&
      judged->verdict != mac::Verdict::delivered) {
    return fmt::format("refused an order from #{}: {}", number(judged->from),
                       name_in(observe::verdict_names, judged->verdict));
  }
  return "";
}

}  // namespace talkaround::live
