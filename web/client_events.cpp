#include "web/client_events.hpp"

#include <nlohmann/json.hpp>

#include "mac/format/datagram_format.hpp"
#include "web/http.hpp"

namespace talkaround::web {
namespace {

constexpr int deepest_nesting = 4;
// Of JavaScript.
constexpr std::int64_t highest_exact_number = std::int64_t{1} << 53;

Json parsed(std::string_view text) {
  if (text.size() > limits::event_bytes) {
    throw Refusal(413, "an event takes at most {} bytes", limits::event_bytes);
  }
  const auto limit_depth = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    return depth <= deepest_nesting;
  };
  Json event = Json::parse(text, limit_depth, false);
  if (!event.is_object()) {
    throw Refusal(400, "an event must be a JSON object");
  }
  return event;
}

template <typename Value>
Value field(const Json& event, const char* name, std::optional<Value> fallback = {}) try {
  const bool is_missing = !event.contains(name) || event.at(name).is_null();
  return is_missing && fallback ? *fallback : event.at(name).get<Value>();
} catch (const Json::exception&) {
  throw Refusal(400, "\"{}\" is missing, or of the wrong type", name);
}

std::optional<std::int64_t> whole_field(const Json& event, const char* name, std::int64_t highest) {
  if (!event.contains(name) || event.at(name).is_null()) {
    return std::nullopt;
  }
  const auto value = field<double>(event, name);
  if (value < 0 || value > static_cast<double>(highest) || value != std::floor(value)) {
    throw Refusal(400, "\"{}\" must be a whole number from 0 to {}", name, highest);
  }
  return static_cast<std::int64_t>(value);
}

mac::Note note_of(const Json& event) {
  if (const std::optional<std::int64_t> code = whole_field(event, "status", 65'535)) {
    return mac::Status{static_cast<std::uint16_t>(*code)};
  }
  const auto text = field<std::string>(event, "text");
  if (text.empty()) {
    throw Refusal(400, "the text is empty");
  }
  if (text.size() > mac::longest_text_bytes) {
    throw Refusal(413, "a text takes at most {} bytes, and this has {}", mac::longest_text_bytes,
                  text.size());
  }
  return mac::Text{text};
}

std::string message_key_of(const Json& event) {
  auto key = field<std::string>(event, "key", "");
  if (key.size() > limits::message_key_bytes) {
    throw Refusal(413, "a key takes at most {} bytes", limits::message_key_bytes);
  }
  return key;
}

std::optional<GeoPoint> position_of(const Json& event) {
  const auto degrees = field(event, "position_deg", std::optional(std::vector<double>()));
  if (degrees.empty()) {
    return std::nullopt;
  }
  if (degrees.size() != 2 || std::abs(degrees[0]) > 90 || std::abs(degrees[1]) > 180) {
    throw Refusal(400, "a position is a latitude and a longitude in degrees");
  }
  return GeoPoint{degrees[0], degrees[1]};
}

void take_alert(Instant now, Switchboard& switchboard, Session& session, const Json& event) {
  const int group = switchboard.group_of(session.user, field<std::string>(event, "group"));
  const std::optional<std::int64_t> number = whole_field(event, "number", highest_alert_number);
  mac::Alert alert{.sender = session.user.id,
                   .is_on = field<bool>(event, "on", true),
                   .position = position_of(event),
                   .name = session.user.name,
                   .number = number.value_or(0),
                   .revision = static_cast<int>(
                       whole_field(event, "revision", highest_alert_revision).value_or(0))};
  if (alert.position && !event.value("position_age_s", Json()).is_null()) {
    alert.position_age_s =
        std::clamp(field<double>(event, "position_age_s"), 0.0, mac::oldest_fix_s);
  }
  if (!session.message_allowance.take(now)) {
    throw Refusal(429, "too many messages");
  }
  AlertDesk& desk = switchboard.alert_desk();
  if (const auto record = number ? alert : desk.numbered(now, group, alert)) {
    desk.handle_user_record(now, group, *record);
  }
}

void catch_up(Instant now, Switchboard& switchboard, const Session& session, const Json& event) {
  switchboard.post_office().hand_over_again(now, session);
  for (const Json& sent : field(event, "sent", std::optional(std::vector<Json>()))) {
    const std::string key = message_key_of(sent);
    if (key.empty()) {
      throw Refusal(400, "each entry of \"sent\" needs the message's key");
    }
    switchboard.post_office().follow(switchboard.sessions().at(session.id), key,
                                     whole_field(sent, "after", highest_exact_number).value_or(0));
  }
}

Json carry_out(Instant now, Desk& desk, Session& session, const Json& event,
               const std::string& type) {
  Switchboard& switchboard = desk.switchboard;
  // Letting go is never refused, and acknowledgements come at the server's own rate.
  if (type != "release" && type != "ack" && !session.event_allowance.take(now)) {
    throw Refusal(429, "too many events");
  }
  const auto group = [&] {
    return switchboard.group_of(session, field<std::string>(event, "group"));
  };
  if (type == "attach") {
    return switchboard.attach(now, session, field<std::vector<std::string>>(event, "groups"));
  }
  if (type == "message") {
    return {{"message",
             switchboard.send_note(now, session, group(), field<std::string>(event, "to", ""),
                                   note_of(event), message_key_of(event))}};
  }
  if (type == "request") {
    switchboard.press(now, session, group(), field<bool>(event, "emergency", false));
  } else if (type == "alert") {
    take_alert(now, switchboard, session, event);
  } else if (type == "alert-ack") {
    switchboard.alert_desk().acknowledge(now, session.user, group(),
                                         field<std::string>(event, "from"),
                                         whole_field(event, "number", highest_alert_number));
  } else if (type == "catch-up") {
    catch_up(now, switchboard, session, event);
  } else if (type == "release") {
    switchboard.release(now, session);
  } else if (type == "ack") {
    switchboard.post_office().handle_ack(session, field<Json>(event, "of"));
  } else if (type == "teardown") {
    switchboard.end_session(now, session, "logout");
  } else if (type == "members") {
    session.listed_group = group();
    session.needs_whole_list = true;
  } else if (type == "watch") {
    desk.console.watch(session, field<std::string>(event, "receiver", ""));
  } else if (type == "unwatch") {
    session.watched.reset();
  } else if (type == "move") {
    desk.console.move(session, field<std::string>(event, "node"), field<double>(event, "x_m"),
                      field<double>(event, "y_m"));
  } else if (type == "power") {
    desk.console.switch_power(session, field<std::string>(event, "node"), field<bool>(event, "on"));
  } else {
    throw Refusal(400, "there is no event \"{}\"", type);
  }
  return Json::object();
}

}  // namespace

Json handle_client_event(Instant now, Desk& desk, Session& session, std::string_view text,
                         std::string_view type) {
  if (session.has_ended) {
    throw Refusal(401, "the session has ended");
  }
  const Json event = parsed(text);
  return carry_out(now, desk, session, event,
                   type.empty() ? field<std::string>(event, "type") : std::string(type));
}

void handle_socket_message(Instant now, Desk& desk, Session& session, std::string_view bytes,
                           bool is_binary) {
  if (session.has_ended) {
    return;
  }
  Json event = Json::object();
  try {
    if (is_binary) {
      desk.switchboard.speak(now, session, bytes);
      return;
    }
    event = parsed(bytes);
    Json result = carry_out(now, desk, session, event, field<std::string>(event, "type"));
    if (event.contains("id")) {
      result["of"] = event["id"];
      session.tell(make_event("ack", std::move(result)));
    }
  } catch (const Refusal& refusal) {
    session.tell(make_event("error", {{"status", refusal.status},
                                      {"error", refusal.what()},
                                      {"of", event["id"]},
                                      {"about", is_binary ? Json("speech") : event["type"]}}));
  }
}

}  // namespace talkaround::web
