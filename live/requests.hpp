#pragma once

#include "live/control_socket.hpp"
#include "live/live_node.hpp"

namespace talkaround::live {

/// Carries out one line from the control socket, a word or a JSON object, and gives the answer. It
/// returns when the node has acted, and keeps the node serviced meanwhile.
Answer answer_request(LiveNode& node, const std::string& line);

}  // namespace talkaround::live
