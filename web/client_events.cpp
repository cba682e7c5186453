#include "web/client_events.hpp"

#include <nlohmann/json.hpp>

#include "web/http.hpp"

namespace talkaround::web {
namespace {

constexpr int deepest_nesting = 4;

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

mac::Note note_of(const Json& event) {
  if (!event.contains("status")) {
    const auto text = field<std::string>(event, "text");
    if (text.empty()) {
      throw Refusal(400, "the text is empty");
    }
    return mac::Text{text};
  }
  const auto code = field<double>(event, "status");
  if (code < 0 || code > 65'535 || code != std::floor(code)) {
    throw Refusal(400, "a status is a whole number from 0 to 65535");
  }
  return mac::Status{static_cast<std::uint16_t>(code)};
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
    return {
        {"message", switchboard.send_note(now, session, group(),
                                          field<std::string>(event, "to", ""), note_of(event))}};
  }
  if (type == "request") {
    switchboard.press(now, session, group(), field<bool>(event, "emergency", false));
  } else if (type == "alert") {
    switchboard.set_alert(now, session, group(), field<bool>(event, "on", true),
                          position_of(event));
  } else if (type == "alert-ack") {
    switchboard.acknowledge_alert(session, group(), field<std::string>(event, "from"));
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
