#include "flowgraphs/event_json.hpp"

#include <nlohmann/json.hpp>

#include "core/version.hpp"
#include "mac/message_fields.hpp"

namespace talkaround::flowgraphs {
namespace {

using Json = nlohmann::ordered_json;

constexpr int time_decimals = 6;

/// One line under construction. Each `add` knows one kind of event or message.
class Line {
 public:
  Line(const EventLines& names, double time_s)
      : names_(names),
        json_{{"t_s", rounded(time_s, time_decimals)}, {"node", names.name_of(names.node)}} {}

  std::string text() const { return json_.dump() + '\n'; }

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

  void add(const BurstSent& sent) {
    add("sent");
    add_time("on_air_s", sent.start);
    json_["slot"] = sent.slot;
    add_message(sent.message);
  }

  void add(const BurstHeard& heard) {
    add("heard");
    add_node("sender", heard.sender);
    json_["slot"] = heard.slot;
    add_message(heard.message);
    add(heard.measurement);
  }

  void add(const BurstRejected& rejected) {
    add("rejected");
    json_["reason"] = name_in(rejection_names, rejected.reason);
    add(rejected.measurement);
  }

  void add(const FrameSpoken& spoken) {
    add("spoken");
    add(spoken.spurt);
    json_["frame"] = spoken.frame;
    add_time("spoken_s", spoken.spoken);
  }

  void add(const FramePlayed& played) {
    add(played.is_concealed ? "concealed" : "played");
    add(played.spurt);
    json_["frame"] = played.frame;
    add_time("due_s", played.due);
    if (played.route) {
      add(*played.route);
    }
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

  // These five take a message's fields.
  void number(const char* field, auto value, int /*bits*/) {
    json_[field] = static_cast<int>(value);
  }
  void flag(const char* field, bool value) { json_[field] = value; }
  void node(const char* field, NodeId id) { add_node(field, id); }
  void decibels(const char* field, double value_db) {
    json_[field] = value_db < mac::highest_value_db ? Json(value_db) : Json();
  }
  void word(const char* field, auto value, const auto& words, int /*bits*/) {
    json_[field] = name_in(words, value);
  }

 private:
  void add_message(mac::Message message) {
    const auto* voice = std::get_if<mac::Voice>(&message);
    json_["message"] =
        voice != nullptr && voice->is_test ? "test" : mac::message_names[message.index()];
    visit_fields(*this, message);
  }

  void add(const Measurement& measured) {
    json_["margin_db"] = measured.margin_db;
    json_["snr_db"] = rounded(measured.snr_db, 1);
    json_["cfo_hz"] = std::lround(measured.cfo_hz);
    json_["level_dbfs"] = rounded(measured.level_dbfs, 1);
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

std::string EventLines::of(Instant time, const NodeEvent& event) const {
  return line_of(*this, seconds_of(time), event);
}

std::string EventLines::of_action(double time_s, std::string_view action) const {
  return line_of(*this, time_s, action);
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

}  // namespace talkaround::flowgraphs
