#pragma once

#include "core/time.hpp"

/// docs/web-protocol.md states these.
namespace talkaround::web::limits {

inline constexpr std::size_t connections = 4096;
inline constexpr std::size_t sessions = 4096;
inline constexpr std::ptrdiff_t sessions_of_user = 64;
inline constexpr std::size_t header_bytes = 8192;
inline constexpr std::size_t event_bytes = 4096;
inline constexpr std::size_t speech_item_bytes = 32'768;
/// A client that has fallen this far behind is dropped.
inline constexpr std::size_t backlog_bytes = 512 * 1024;
inline constexpr std::size_t remembered_messages = 1024;
/// For each user.
inline constexpr std::size_t waiting_messages = 100;
inline constexpr std::size_t message_key_bytes = 64;

inline constexpr double events_per_s = 20;
inline constexpr double event_burst = 60;
inline constexpr double messages_per_s = 1;
inline constexpr double message_burst = 10;
/// How far speech may run ahead of real time.
inline constexpr Duration speech_lead = 2s;

/// For a request to arrive, and for a client to take a piece of its answer.
inline constexpr Duration request_time = 30s;
inline constexpr Duration heartbeat = 10s;
/// A talker that sends nothing for this long loses the floor.
inline constexpr Duration speech_pause = 3s;
/// A session with no connection and no request ends after this long.
inline constexpr Duration session_idle = 15min;
/// A radio counts as reachable for this long after it was heard. A control node forgets one then.
inline constexpr Duration radio_reachable = 90s;

}  // namespace talkaround::web::limits
