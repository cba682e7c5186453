#include "radio/loopback/hub_socket.hpp"

#include <zmq.hpp>

#include "core/error.hpp"
#include "radio/loopback/zmq_sockets.hpp"

namespace talkaround::radio {
namespace {

// Long enough for a last frame to leave, short enough not to be noticed when the peer is gone.
constexpr int linger_ms = 200;

// A second of samples, twice over.
constexpr std::int64_t largest_message_bytes = 2 * sizeof(Sample) * sample_rate_hz;

// CurveZMQ never sends the server's public key, and a client cannot begin without it. So only those
// who can work it out from the shared key get in.
void secure(zmq::socket_t& socket, bool is_hub, const AirKey& key) {
  using Z85 = std::array<char, 41>;
  Z85 hub_secret{};
  zmq_z85_encode(hub_secret.data(), key.data(), key.size());
  if (is_hub) {
    socket.set(zmq::sockopt::curve_server, true);
    socket.set(zmq::sockopt::curve_secretkey, hub_secret.data());
    return;
  }
  Z85 hub_public{};
  Z85 own_public{};
  Z85 own_secret{};
  zmq_curve_public(hub_public.data(), hub_secret.data());
  zmq_curve_keypair(own_public.data(), own_secret.data());
  socket.set(zmq::sockopt::curve_serverkey, hub_public.data());
  socket.set(zmq::sockopt::curve_publickey, own_public.data());
  socket.set(zmq::sockopt::curve_secretkey, own_secret.data());
}

void send_part(zmq::socket_t& socket, zmq::const_buffer part, int flags) {
  while (zmq_send(socket.handle(), part.data(), part.size(), ZMQ_DONTWAIT | flags) < 0 &&
         zmq_errno() == EINTR) {
  }
}

}  // namespace

HubSocket::HubSocket(bool is_hub, const std::string& address, const std::optional<AirKey>& key)
    : is_hub_(is_hub),
      context_(shared_zmq_context()),
      socket_(std::make_shared<zmq::socket_t>(
          *context_, is_hub ? zmq::socket_type::router : zmq::socket_type::dealer)) {
  if (!is_on_this_machine(address) && !key) {
    throw InputError(
        "{} is beyond this machine, so it needs a key from `talkaround keygen`: give it to "
        "`air` as --key, and to each node as radio.air_key_file",
        address);
  }
  if (key) {
    secure(*socket_, is_hub, *key);
  }
  socket_->set(zmq::sockopt::linger, linger_ms);
  socket_->set(zmq::sockopt::maxmsgsize, largest_message_bytes);
  attach(*socket_, address, is_hub);
}

HubSocket HubSocket::listen(const std::string& address, const std::optional<AirKey>& key) {
  return {true, address, key};
}

HubSocket HubSocket::connect(const std::string& address, const std::optional<AirKey>& key) {
  return {false, address, key};
}

std::string HubSocket::address() const { return socket_->get(zmq::sockopt::last_endpoint); }

void HubSocket::send(const HubFrame& frame, const std::string& peer) {
  if (is_hub_) {
    send_part(*socket_, zmq::buffer(peer), ZMQ_SNDMORE);
  }
  const Bytes bytes = encode(frame);
  send_part(*socket_, zmq::buffer(bytes), 0);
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
