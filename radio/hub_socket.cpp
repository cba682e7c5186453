#include "radio/hub_socket.hpp"

#include <mutex>
#include <zmq.hpp>

#include "core/error.hpp"

namespace talkaround::radio {
namespace {

// Long enough for a last frame to leave, short enough not to be noticed when the peer is gone.
constexpr int linger_ms = 200;

// A second of samples, twice over.
constexpr std::int64_t largest_message_bytes = 2 * sizeof(Sample) * sample_rate_hz;

/// inproc:// needs one context for all. It ends with its last socket, and its threads with it, so
/// a process without sockets can fork.
std::shared_ptr<zmq::context_t> shared_context() {
  static std::mutex mutex;
  static std::weak_ptr<zmq::context_t> current;
  const std::scoped_lock lock(mutex);
  std::shared_ptr<zmq::context_t> context = current.lock();
  if (!context) {
    current = context = std::make_shared<zmq::context_t>();
  }
  return context;
}

}  // namespace

HubSocket::HubSocket(bool is_hub, const std::string& address)
    : is_hub_(is_hub),
      context_(shared_context()),
      socket_(std::make_unique<zmq::socket_t>(
          *context_, is_hub ? zmq::socket_type::router : zmq::socket_type::dealer)) {
  if (!address.starts_with("inproc://") && !address.starts_with("ipc://") &&
      !address.starts_with("tcp://")) {
    throw InputError("the address \"{}\" must start with tcp://, ipc:// or inproc://, as in {}",
                     address, default_hub_address);
  }
  socket_->set(zmq::sockopt::linger, linger_ms);
  socket_->set(zmq::sockopt::maxmsgsize, largest_message_bytes);
  try {
    is_hub ? socket_->bind(address) : socket_->connect(address);
  } catch (const zmq::error_t& error) {
    const std::string message =
        fmt::format("cannot {} {}: {}", is_hub ? "listen on" : "connect to", address, error.what());
    if (error.num() == EADDRINUSE) {
      throw RunError("{}", message);
    }
    throw InputError("{}", message);
  }
}

HubSocket HubSocket::listen(const std::string& address) { return {true, address}; }
HubSocket HubSocket::connect(const std::string& address) { return {false, address}; }
HubSocket::HubSocket(HubSocket&& other) noexcept = default;
HubSocket::~HubSocket() = default;

std::string HubSocket::address() const { return socket_->get(zmq::sockopt::last_endpoint); }

void HubSocket::send(const HubFrame& frame, const std::string& peer) {
  const auto send_part = [this](zmq::const_buffer part, int flags) {
    while (zmq_send(socket_->handle(), part.data(), part.size(), ZMQ_DONTWAIT | flags) < 0 &&
           zmq_errno() == EINTR) {
    }
  };
  if (is_hub_) {
    send_part(zmq::buffer(peer), ZMQ_SNDMORE);
  }
  send_part(zmq::buffer(encode(frame)), 0);
}

std::optional<HubSocket::Message> HubSocket::receive(Duration longest_wait) {
  const auto wait_ms = std::chrono::ceil<std::chrono::milliseconds>(longest_wait).count();
  socket_->set(zmq::sockopt::rcvtimeo, static_cast<int>(std::max<std::int64_t>(wait_ms, 0)));
  Message message;
  zmq::message_t part;
  if (zmq_msg_recv(part.handle(), socket_->handle(), 0) < 0) {
    return std::nullopt;
  }
  if (is_hub_) {
    message.peer = part.to_string();
  }
  // A message arrives whole, so its other parts never have to be waited for.
  while (part.more()) {
    while (zmq_msg_recv(part.handle(), socket_->handle(), 0) < 0 && zmq_errno() == EINTR) {
    }
  }
  message.bytes.assign(part.data<std::uint8_t>(), part.data<std::uint8_t>() + part.size());
  return message;
}

}  // namespace talkaround::radio
