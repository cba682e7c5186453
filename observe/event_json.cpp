#include "observe/event_json.hpp"

#include <nlohmann/json.hpp>

#include "core/hex.hpp"
#include "core/variants.hpp"
#include "core/version.hpp"
#include "mac/cell_fields.hpp"

namespace talkaround::observe {
namespace {

using Json = nlohmann::ordered_json;

constexpr int time_decimals = 6;

constexpr std::array<Named<floor::Arbiter::State>, 4> arbiter_state_names{
    {{"idle", floor::Arbiter::State::idle},
     {"taken", floor::Arbiter::State::taken},
     {"pending-revoke", floor::Arbiter::State::pending_revoke},
     {"pending-pre-emption", floor::Arbiter::State::pending_pre_emption}}};

/// One line under construction. Each `add` knows one kind of event or message.
class Line {
 public:
  Line(const EventLines& names, double time_s)
      : names_(names),
        json_{{"t_s", rounded(time_s, time_decimals)}, {"node", names.name_of(names.node)}} {}

  std::string text() const {
    return json_.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
  }

  template <typename... Kinds>
  void add(const std::variant<Kinds...>& any) {
    std::visit([this](const auto& each) { this->add(each); }, any);
  }

  void add(std::string_view event) { json_["event"] = event; }

  void add(const radio::RadioCounters& counters) {
    add("radio-counters");
    json_["late_bursts"] = counters.late_bursts;
    json_["overflows"] = counters.overflows;
    json_["underflows"] = counters.underflows;
    json_["restarts"] = counters.restarts;
  }

  void add(const flowgraphs::BurstSent& sent) {
    add("sent");
    add_time("on_air_s", sent.start);
    add(sent.parcel);
  }

  void add(const flowgraphs::BurstHeard& heard) {
    add("heard");
    add_node("sender", heard.sender);
    add(heard.parcel);
    add(heard.measurement);
    json_["body"] = to_hex(mac::encode_fields(heard.parcel.body));
  }

  void add(const flowgraphs::BurstRejected& rejected) {
    add("rejected");
    json_["reason"] = name_in(rejection_names, rejected.reason);
    add(rejected.measurement);
  }

  void add(const flowgraphs::FrameSpoken& spoken) {
    add("spoken");
    add(spoken.spurt);
    json_["frame"] = spoken.frame;
    add_time("spoken_s", spoken.spoken);
  }

  void add(const flowgraphs::FramePlayed& played) {
    add(played.is_concealed ? "concealed" : "played");
    add(played.source.spurt);
    json_["frame"] = played.frame;
    add_time("due_s", played.due);
    add(played.source.route);
  }

  void add(const floor::StateChanged& changed) {
    add("floor");
    json_["state"] = name_in(state_names, changed.state);
    add_node("talker", changed.talker);
  }

  void add(const floor::Granted& granted) {
    add(granted.is_test ? "test-began" : "granted");
    add(granted.spurt);
  }

  void add(floor::Answer answer) { add(name_in(answer_names, answer)); }

  void add(const floor::TimeWarning& warning) {
    add("time-warning");
    add_node("talker", warning.talker);
  }

  void add(const floor::Ended& ended) {
    add(ended.is_test ? "test-ended" : "ended");
    json_["by"] = name_in(ending_names, ended.by);
  }

  void add(const relay::RouteChanged& changed) {
    add("route");
    add_node("origin", changed.origin);
    add(changed.route);
  }

  void add(const relay::DutyChanged& changed) {
    add("relaying");
    add_node("origin", changed.origin);
    json_["listeners"] = Json::array();
    for (const NodeId listener : changed.listeners) {
      json_["listeners"].push_back(names_.name_of(listener));
    }
    json_["relay_slot"] = changed.slot ? Json(*changed.slot) : Json();
  }

  void add(const floor::Intent& intent) {
    add("press");
    add_group(intent.group);
    add_node("callee", intent.callee);
    json_["priority"] = intent.priority;
    json_["permanent"] = intent.is_permanent;
  }

  void add(const flowgraphs::IgnoredPress& ignored) {
    add(ignored.intent);
    json_["in_vain"] = true;
  }

  void add(const flowgraphs::UserEvent& wired) {
    add_node("node", wired.user);
    add(wired.event);
  }

  void add(flowgraphs::WiredMessage wired) {
    add("wired");
    add_node("sender", wired.user);
    json_["message"] = message_name_of(wired.message);
    add_message(wired.message);
  }

  void add(const floor::Refused& refused) {
    add("refused");
    json_["reason"] = name_in(mac::cell::deny_reason_names, refused.reason);
  }

  void add(const floor::QueuePosition& queued) {
    add("queue-position");
    json_["position"] = queued.position;
  }

  void add(const floor::Revoked& revoked) {
    add("revoked");
    json_["by"] = name_in(ending_names, revoked.by);
  }

  void add(const flowgraphs::ModeChanged& changed) {
    add("mode");
    json_["mode"] = changed.is_on_network ? "network" : "direct";
  }

  void add(const flowgraphs::OrderJudged& judged) {
    add("order");
    add_node("from", judged.from);
    json_["verdict"] = name_in(verdict_names, judged.verdict);
  }

  void add(const floor::PermanentState& state) {
    add(state.is_on ? "permanent-on" : "permanent-off");
    if (state.is_on) {
      add_node("ordered_by", state.ordered_by);
      add(state.terms);
    }
  }

  void add(const mac::OrderUnconfirmed& order) {
    add(flowgraphs::OrderJudged{order.source, mac::Verdict::unconfirmed});
  }

  void add(const flowgraphs::Clipped& clipped) {
    add("clipped");
    json_["samples"] = clipped.samples;
  }

  void add(const flowgraphs::Tuned& tuned) {
    add("tuned");
    json_["frequency_hz"] = tuned.frequency_hz;
  }

  void add(const mac::NoteSent& sent) { add_letter("message-sent", sent.letter); }
  void add(const mac::NoteReceived& received) { add_letter("message-received", received.letter); }

  void add(const mac::NoteReported& reported) {
    add("message-reported");
    json_["serial"] = reported.serial;
    add_node("by", reported.by);
    json_["verdict"] = name_in(verdict_names, reported.verdict);
  }

  void add(const mac::NoteFailed& failed) {
    add("message-failed");
    json_["serial"] = failed.serial;
  }

  void add(const flowgraphs::MemberChanged& changed) {
    add(changed.is_attached ? "attached" : "detached");
    add_group(changed.group);
    add_node("member", changed.member);
  }

  void add(const flowgraphs::CallChanged& changed) {
    add(changed.channels.slots.empty() ? "call-ended" : "call");
    add(changed.call);
    if (!changed.channels.slots.empty()) {
      add(changed.channels.stream > 0 ? flowgraphs::Delivery::broadcast
                                      : flowgraphs::Delivery::unicast);
      json_["stream"] = changed.channels.stream;
      json_["voice_slots"] = changed.channels.slots;
    }
  }

  void add(const flowgraphs::ArbiterChanged& changed) {
    add("arbiter");
    add(changed.call);
    json_["state"] = name_in(arbiter_state_names, changed.state);
    add_node("talker", changed.talker);
  }

  void add(const flowgraphs::SlotUse& use) {
    add("slots");
    json_["calls"] = use.calls;
    json_["slots"] = use.slots;
    json_["streams"] = use.streams;
    json_["active_streams"] = use.active_streams;
  }

  void add_dropped(const flowgraphs::BurstSent& burst) {
    add("dropped");
    add_time("on_air_s", burst.start);
    json_["message"] = message_name_of(burst.parcel.body);
  }

  void add_gap(double from_s) {
    add("samples-lost");
    json_["from_s"] = rounded(from_s, time_decimals);
  }

  // These six take a message's fields.
  void number(const char* field, auto value, int /*bits*/) {
    json_[field] = static_cast<int>(value);
  }
  void flag(const char* field, bool value) { json_[field] = value; }
  void node(const char* field, NodeId id) { add_node(field, id); }
  void decibels(const char* field, double value_db) {
    json_[field] = value_db < mac::highest_value_db ? Json(value_db) : Json();
  }
  void octets(const mac::Octets& /*secret*/) {}
  void word(const char* field, auto value, const auto& words, int /*bits*/) {
    json_[field] = name_in(words, value);
  }

 private:
  void add(const mac::Parcel& parcel) {
    json_["slot"] = parcel.slot;
    json_["message"] = message_name_of(parcel.body);
    std::visit([this](auto message) { this->add_message(message); }, parcel.body);
  }

  void add_message(mac::Message& message) {
    const auto* voice = std::get_if<mac::Voice>(&message);
    visit_fields(*this, message);
    if (voice != nullptr) {
      flag("permanent", voice->is_permanent);
      flag("individual", voice->is_individual);
    }
  }

  void add_message(mac::Fragment& fragment) { visit_fields(*this, fragment); }

  void add_message(mac::cell::Message& message) { visit_fields(*this, message); }

  void add_letter(std::string_view event, const mac::Letter& letter) {
    add(event);
    add_node("from", letter.source);
    add_node("to", letter.datagram.destination);
    add_group(letter.group);
    json_["serial"] = letter.datagram.serial;
    add(letter.datagram.note);
  }

  void add(const mac::Text& note) { json_["text"] = note.text; }
  void add(const mac::Status& status) { json_["status"] = status.code; }
  void add(const mac::Receipt& /*receipt*/) {}
  void add(const mac::Order& order) { json_["order"] = name_in(switch_names, order.action); }

  void add(const mac::Terms& terms) {
    const auto group =
        std::ranges::find(names_.groups, terms.group_tag,
                          [](const flowgraphs::Group& each) { return each.key.tag(); });
    json_["group"] = (group == names_.groups.end() ? names_.groups.front() : *group).name;
    add_node("callee", terms.callee);
    json_["back_off_db"] = terms.back_off_db;
    json_["frequency_hz"] = terms.frequency_hz ? Json(*terms.frequency_hz) : Json();
  }

  void add(const flowgraphs::CallParties& call) {
    add_group(call.group);
    add_node("caller", call.caller);
    add_node("callee", call.callee);
  }

  void add_group(int group) { json_["group"] = names_.groups.at(group).name; }
  void add(std::monostate /*unknown*/) {}
  void add(flowgraphs::Delivery delivery) { json_["delivery"] = name_in(delivery_names, delivery); }

  void add(const flowgraphs::Measurement& measured) {
    json_["margin_db"] = measured.margin_db;
    json_["snr_db"] = rounded(measured.snr_db, 1);
    json_["cfo_hz"] = std::lround(measured.cfo_hz);
    json_["level_dbfs"] = rounded(measured.level_dbfs, 1);
    if (measured.is_clipped) {
      json_["clipped"] = true;
    }
  }

  void add(const relay::Path& route) {
    json_["hops"] = route.hops;
    add_node("via", route.hops > 1 ? route.sender : NodeId::none);
    json_["relay_value_db"] = route.value_db;
  }

  void add(const mac::SpurtId& spurt) {
    add_node("origin", spurt.origin);
    json_["spurt"] = spurt.number;
  }

  void add_node(const char* field, NodeId node) {
    json_[field] = node == NodeId::none ? Json() : Json(names_.name_of(node));
  }

  void add_time(const char* field, Instant time) {
    json_[field] = rounded(names_.seconds_of(time), time_decimals);
  }

  const EventLines& names_;
  Json json_;
};

template <typename Content>
std::string line_of(const EventLines& names, double time_s, const Content& content) {
  Line line(names, time_s);
  line.add(content);
  return line.text();
}

}  // namespace

std::string_view message_name_of(const mac::Body& body) {
  const Overloaded name{
      [](const mac::Message& message) {
        const auto* voice = std::get_if<mac::Voice>(&message);
        return voice != nullptr && voice->is_test ? "test" : mac::message_names.at(message.index());
      },
      [](const mac::Fragment& /*fragment*/) { return std::string_view("fragment"); },
      [](const mac::cell::Message& message) {
        return mac::cell::message_names.at(message.content.index());
      }};
  return std::visit(name, body);
}

std::vector<std::string> message_names() {
  std::vector<std::string> names(mac::message_names.begin(), mac::message_names.end());
  names.insert(names.end(), {"test", "fragment"});
  names.insert(names.end(), mac::cell::message_names.begin(), mac::cell::message_names.end());
  return names;
}

std::string EventLines::of(Instant time, const flowgraphs::NodeEvent& event) const {
  return line_of(*this, seconds_of(time), event);
}

std::string EventLines::of_action(double time_s, std::string_view action) const {
  return line_of(*this, time_s, action);
}

std::string EventLines::of_dropped(double time_s, const flowgraphs::BurstSent& burst) const {
  Line line(*this, time_s);
  line.add_dropped(burst);
  return line.text();
}

std::string EventLines::of_gap(double from_s, double until_s) const {
  Line line(*this, until_s);
  line.add_gap(from_s);
  return line.text();
}

std::string EventLines::of_counters(double time_s, const radio::RadioCounters& counters) const {
  return line_of(*this, time_s, counters);
}

std::string events_header() {
  const Json header{{"t_s", 0.0},
                    {"node", nullptr},
                    {"event", "start"},
                    {"format", events_format},
                    {"version", version()}};
  return header.dump() + '\n';
}

}  // namespace talkaround::observe
