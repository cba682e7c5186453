#include "observe/event_json.hpp"

#include <fmt/core.h>

#include "core/hex.hpp"
#include "core/variants.hpp"
#include "mac/format/cell_fields.hpp"
#include "observe/air_warning.hpp"
#include "observe/line_fields.hpp"
#include "observe/reception_words.hpp"

namespace talkaround::observe {
namespace {

constexpr std::array<Named<floor::Arbiter::State>, 4> arbiter_state_names{
    {{"idle", floor::Arbiter::State::idle},
     {"taken", floor::Arbiter::State::taken},
     {"pending-revoke", floor::Arbiter::State::pending_revoke},
     {"pending-pre-emption", floor::Arbiter::State::pending_pre_emption}}};

/// One line under construction. Each `add` knows one kind of event.
class Line : public LineFields {
 public:
  using LineFields::add;
  using LineFields::LineFields;

  template <typename... Kinds>
  void add(const std::variant<Kinds...>& any) {
    std::visit([this](const auto& each) { this->add(each); }, any);
  }

  void add(const radio::RadioCounters& counters) {
    add("radio-counters");
    set("late_bursts", counters.late_bursts);
    set("overflows", counters.overflows);
    set("underflows", counters.underflows);
    set("restarts", counters.restarts);
  }

  void add(const flowgraphs::BurstSent& sent) {
    add("sent");
    add_time("on_air_s", sent.start);
    add(sent.parcel);
    set("burst_tag", to_hex(sent.tag));
    // For mcptt.pcap.
    if (std::get_if<mac::Mcptt>(std::get_if<mac::Message>(&sent.parcel.body)) != nullptr) {
      set("body", to_hex(mac::encode_fields(sent.parcel.body)));
    }
  }

  void add(const flowgraphs::BurstExpired& expired) {
    add("expired");
    set("message", message_name_of(expired.parcel.body));
  }

  void add(const flowgraphs::BurstHeard& heard) {
    add("heard");
    add_node("sender", heard.sender);
    add(heard.parcel);
    add(heard.measurement);
    add_time("on_air_s", heard.start);
    set("burst_tag", to_hex(heard.tag));
    set("body", to_hex(mac::encode_fields(heard.parcel.body)));
  }

  void add(const flowgraphs::BurstRejected& rejected) {
    add("rejected");
    set("reason", name_in(rejection_names, rejected.reason));
    add(rejected.measurement);
  }

  void add(const flowgraphs::FrameSpoken& spoken) {
    add("spoken");
    add(spoken.spurt);
    set("frame", spoken.frame);
    add_time("spoken_s", spoken.spoken);
  }

  void add(const flowgraphs::FramePlayed& played) {
    add(played.is_concealed ? "concealed" : "played");
    add(played.source.spurt);
    add_group_if_several(played.source.group);
    set("frame", played.frame);
    add_time("due_s", played.due);
    if (played.source.take > 0) {
      set("take", played.source.take);
    }
    if (const auto* path = std::get_if<relay::Path>(&played.source.route)) {
      add(*path, played.source.spurt.origin);
    } else if (const auto* delivery = std::get_if<flowgraphs::Delivery>(&played.source.route)) {
      add(*delivery);
    }
    if (is_emergency(played.source.priority)) {
      set("emergency", true);
    }
  }

  void add(const floor::StateChanged& changed) {
    add("floor");
    set("state", name_in(state_names, changed.state));
    add_node("talker", changed.talker);
    set("emergency", changed.is_emergency);
    if (changed.state != floor::State::idle) {
      add_group(changed.group);
    }
  }

  void add(const floor::ProtocolState& state) {
    add("floor-state");
    set("state", state.name);
  }

  void add(const floor::Suspended& suspended) {
    add("suspended");
    set("by", name_in(ending_names, suspended.by));
  }

  void add(const messaging::AlertState& state) {
    const mac::Alert& alert = state.alert;
    add(state.stands() ? "alert" : "alert-off");
    set("from", alert.name.empty() ? names().name_of(alert.sender) : alert.name);
    add_group(state.group);
    set("number", alert.number);
    set("revision", alert.revision);
    set("own", state.is_own);
    set("acknowledged", state.is_acknowledged);
    set("position_deg", alert.position
                            ? Event::Value(Event::List{rounded(alert.position->latitude_deg, 5),
                                                       rounded(alert.position->longitude_deg, 5)})
                            : Event::Value());
    set("position_age_s",
        alert.position_age_s ? Event::Value(rounded(*alert.position_age_s, 1)) : Event::Value());
    if (state.is_cleared) {
      set("cleared_here", true);
    }
    if (state.is_own) {
      add_nodes("confirmed", state.confirmed);
      add_nodes("unconfirmed", state.unconfirmed);
    }
  }

  void add(const messaging::PositionReport& report) {
    add("position");
    add_node("from", report.radio);
    add_group(report.group);
    set("position_deg", Event::List{rounded(report.position.latitude_deg, 5),
                                    rounded(report.position.longitude_deg, 5)});
    set("position_age_s",
        report.is_by_hand ? std::nullopt : std::optional(rounded(report.age_s, 1)));
    set("age_s", rounded(report.age_s, 1));
  }

  void add(const messaging::WithdrawalState& state) {
    add("withdrawal");
    add_group(state.group);
    add_node("by", state.withdrawal.issuer);
    add_nodes("withdrawn", state.withdrawal.radios);
    set("key_fingerprint", state.key ? std::optional(state.key->fingerprint()) : std::nullopt);
    set("stage", name_in(messaging::key_stage_names, state.stage));
    set("own", state.is_own);
    if (state.is_own) {
      add_nodes("lacking", state.lacking);
    }
  }

  void add(const flowgraphs::GatewayChanged& changed) {
    add("gateway");
    add_group(changed.group);
    add_node("gateway", changed.gateway);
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

  void add(const floor::Contact& contact) {
    add(contact.is_lost ? "contact-lost" : "contact-regained");
  }

  void add(const floor::Ended& ended) {
    add(ended.is_test ? "test-ended" : "ended");
    set("by", name_in(ending_names, ended.by));
  }

  void add(const relay::RouteChanged& changed) {
    add("route");
    add_node("origin", changed.origin);
    add(changed.route, changed.origin);
  }

  void add(const relay::DutyChanged& changed) {
    add("relaying");
    add_node("origin", changed.origin);
    add_nodes("listeners", changed.listeners);
    set("relay_slot", changed.slot);
  }

  void add(const floor::Intent& intent) {
    add("press");
    add_group(intent.group);
    add_node("callee", intent.callee);
    set("priority", level_of(intent.priority));
    set("emergency", is_emergency(intent.priority));
    set("permanent", intent.is_permanent);
  }

  void add(const flowgraphs::IgnoredPress& ignored) {
    add(ignored.intent);
    set("in_vain", true);
  }

  void add(const flowgraphs::UserEvent& wired) {
    attribute_to(wired.user);
    add(wired.event);
  }

  void add(flowgraphs::WiredMessage wired) {
    add("wired");
    add_node("sender", wired.user);
    set("message", mac::message_name_of(wired.message));
    visit_fields(*this, wired.message);
  }

  void add(const floor::Refused& refused) {
    add("refused");
    set("reason", name_in(mac::cell::deny_reason_names, refused.reason));
  }

  void add(const floor::QueuePosition& queued) {
    add("queue-position");
    set("position", queued.position);
  }

  void add(const floor::Revoked& revoked) {
    add("revoked");
    set("by", name_in(ending_names, revoked.by));
  }

  void add(const flowgraphs::ModeChanged& changed) {
    add("mode");
    set("mode", changed.is_on_network ? "network" : "direct");
  }

  void add(const flowgraphs::OrderJudged& judged) {
    add("order");
    add_node("from", judged.from);
    set("verdict", name_in(verdict_names, judged.verdict));
  }

  void add(const floor::PermanentState& state) {
    add(state.is_on ? "permanent-on" : "permanent-off");
    if (state.is_on) {
      add_node("ordered_by", state.ordered_by);
      add(state.terms);
    }
  }

  void add(const messaging::OrderUnconfirmed& order) {
    add(flowgraphs::OrderJudged{order.source, mac::Verdict::unconfirmed});
  }

  void add(const flowgraphs::Clipped& clipped) {
    add("clipped");
    set("samples", clipped.samples);
  }

  void add(const flowgraphs::AirWarning& warning) {
    add("warning");
    set("kind", name_in(air_warning_names, warning.kind));
    add_node("sender", warning.sender);
    set("text", sentence_of(warning, names().node, names().name_of(warning.sender)));
  }

  void add(const phy::Interference& removed) {
    add("interference");
    const auto list_of = [&](double phy::Carrier::*figure, int decimals) {
      Event::List list;
      for (const phy::Carrier& carrier : removed.carriers) {
        list.emplace_back(rounded(carrier.*figure, decimals));
      }
      return list;
    };
    set("offsets_hz", list_of(&phy::Carrier::offset_hz, 0));
    set("widths_hz", list_of(&phy::Carrier::width_hz, 0));
    set("levels_dbfs", list_of(&phy::Carrier::level_dbfs, 1));
    set("impulses_per_s", rounded(removed.impulses_per_s, 0));
  }

  void add(const flowgraphs::PlainReception& heard) {
    add(heard.is_over ? "reception" : "reception-began");
    add_time("on_air_s", heard.start);
    if (heard.is_over) {
      add_reception(event(), heard.reception);
    } else if (!heard.reception.source.empty()) {
      set("source", heard.reception.source);
      set("destination", heard.reception.destination);
    }
  }

  void add(const flowgraphs::Tuned& tuned) {
    add("tuned");
    set("frequency_hz", tuned.frequency_hz);
  }

  void add(const messaging::NoteSent& sent) { add_letter("message-sent", sent.letter); }
  void add(const messaging::NoteReceived& received) {
    add_letter("message-received", received.letter);
    set("age_s", rounded(received.age_s, 1));
  }

  void add(const messaging::NoteReported& reported) {
    add("message-reported");
    set("serial", reported.serial);
    add_node("by", reported.by);
    set("verdict", name_in(verdict_names, reported.verdict));
  }

  void add(const messaging::Progress& progress) {
    add(progress.outcome == messaging::Outcome::failed ? "message-failed" : "message-outcome");
    set("serial", progress.serial);
    set("outcome", name_in(messaging::outcome_names, progress.outcome));
    set("final", progress.is_final);
    add_nodes("confirmed", progress.confirmed);
    add_nodes("unconfirmed", progress.unconfirmed);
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
      set("stream", changed.channels.stream);
      set("voice_slots", Event::List(changed.channels.slots.begin(), changed.channels.slots.end()));
    }
  }

  void add(const flowgraphs::ArbiterChanged& changed) {
    add("arbiter");
    add(changed.call);
    set("state", name_in(arbiter_state_names, changed.state));
    add_node("talker", changed.talker);
  }

  void add(const flowgraphs::SlotUse& use) {
    add("slots");
    set("calls", use.calls);
    set("slots", use.slots);
    set("streams", use.streams);
    set("active_streams", use.active_streams);
  }

  void add_dropped(Instant start, std::string_view message) {
    add("dropped");
    add_time("on_air_s", start);
    set("message", message);
  }

  void add_unread(const flowgraphs::Measurement& measured) {
    add("heard");
    add(measured);
  }

  void add_gap(double from_s) {
    add("samples-lost");
    set("from_s", rounded(from_s, time_decimals));
  }

 private:
  void add_letter(std::string_view event, const messaging::Letter& letter) {
    add(event);
    add_node("from", letter.datagram.source);
    if (!letter.datagram.author.empty()) {
      set("author", letter.datagram.author);
    }
    add_node("to", letter.datagram.destination);
    add_group(letter.group);
    set("serial", letter.datagram.serial);
    add(letter.datagram.note);
  }

  void add(const mac::Text& note) { set("text", note.text); }
  void add(const mac::Status& status) { set("status", status.code); }
  void add(const mac::Order& order) { set("order", name_in(switch_names, order.action)); }

  void add(const mac::Terms& terms) {
    const auto group =
        std::ranges::find(names().groups, terms.group_tag,
                          [](const flowgraphs::Group& each) { return each.key.tag(); });
    set("group", (group == names().groups.end() ? names().groups.front() : *group).name);
    add_node("callee", terms.callee);
    set("back_off_db", terms.back_off_db);
    set("frequency_hz", terms.frequency_hz);
    set("priority", terms.priority ? std::optional(level_of(*terms.priority)) : std::nullopt);
    set("emergency", terms.priority == mac::Priority::emergency);
    set("quiet", terms.is_quiet);
  }

  void add(const flowgraphs::CallParties& call) {
    add_group(call.group);
    add_node("caller", call.caller);
    add_node("callee", call.callee);
  }
};

template <typename Content>
Event line_of(const EventLines& names, double time_s, const Content& content, Event spent = {}) {
  Line line(names, time_s, std::move(spent));
  line.add(content);
  return line.finish();
}

}  // namespace

std::vector<std::string> direct_message_names() {
  std::vector<std::string> names(mac::message_names.begin(), mac::message_names.end());
  for (const auto& type : mac::mcptt_type_names) {
    names.emplace_back(type.name);
  }
  names.insert(names.end(), mac::post_names.begin(), mac::post_names.end());
  return names;
}

std::vector<std::string> message_names() {
  std::vector<std::string> names = direct_message_names();
  names.insert(names.end(), {"test", "clock", "shared-id"});
  names.insert(names.end(), mac::cell::message_names.begin(), mac::cell::message_names.end());
  return names;
}

double EventLines::logged_s(Instant time) const {
  return rounded(seconds_of(time), LineFields::time_decimals);
}

Event EventLines::of(Instant time, const flowgraphs::NodeEvent& event, Event spent) const {
  return line_of(*this, seconds_of(time), event, std::move(spent));
}

Event EventLines::of_action(double time_s, std::string_view action) const {
  return line_of(*this, time_s, action);
}

Event EventLines::of_dropped(Instant time, Instant start, std::string_view message) const {
  Line line(*this, seconds_of(time));
  line.add_dropped(start, message);
  return line.finish();
}

Event EventLines::of_unread_burst(Instant time, const flowgraphs::Measurement& measured) const {
  Line line(*this, seconds_of(time));
  line.add_unread(measured);
  return line.finish();
}

Event EventLines::of_gap(double from_s, double until_s) const {
  Line line(*this, until_s);
  line.add_gap(from_s);
  return line.finish();
}

Event EventLines::of_counters(double time_s, const radio::RadioCounters& counters) const {
  return line_of(*this, time_s, counters);
}

}  // namespace talkaround::observe
