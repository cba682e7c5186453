#pragma once

#include <memory>
#include <zmq.hpp>

#include "core/error.hpp"

namespace talkaround::radio {

/// One context serves all. It ends with its last socket, and its threads with it, so
/// a process without sockets can fork.
std::shared_ptr<zmq::context_t> shared_zmq_context();

/// Throws an InputError for an address that is not tcp://, ipc:// or inproc://. An IPv6
/// address stands in brackets.
bool is_on_this_machine(const std::string& address);

/// Binds or connects, and says why if it cannot.
void attach(zmq::socket_t& socket, const std::string& address, bool binds);

}  // namespace talkaround::radio
