#pragma once

#include "web/console.hpp"

namespace talkaround::web {

/// All that a client's event can reach.
struct Desk {
  Desk(const Site& site, Instant now) : switchboard(site, now), console(site) {}

  Switchboard switchboard;
  Console console;
};

/// Carries out one event and returns its result. `type` is for a route that implies it. Throws a
/// Refusal.
Json handle_client_event(Instant now, Desk& desk, Session& session, std::string_view text,
                         std::string_view type = "");

/// As it comes over a WebSocket, where refusals and acknowledgements are events too.
void handle_socket_message(Instant now, Desk& desk, Session& session, std::string_view bytes,
                           bool is_binary);

}  // namespace talkaround::web
