#pragma once

#include "web/http.hpp"
#include "web/switchboard.hpp"

namespace talkaround::web {

/// The service's clock.
inline Instant steady_now() { return Instant(std::chrono::steady_clock::now().time_since_epoch()); }

/// Serves a POST to a group. Its body is a whole spurt, or with `holds_floor` one part of it.
void serve_upload(const std::shared_ptr<Exchange>& exchange, Switchboard& switchboard,
                  const std::shared_ptr<Session>& session, int group, bool holds_floor,
                  bool is_emergency);

Response response_to(const Refusal& refusal);

}  // namespace talkaround::web
