#include <zmq.hpp>

#include "radio/loopback/courier.hpp"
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

class ZmqCourier : public Courier {
 public:
  ZmqCourier(bool is_hub, const std::string& address, const std::optional<AirKey>& key)
      : is_hub_(is_hub),
        socket_(*context_, is_hub ? zmq::socket_type::router : zmq::socket_type::dealer) {
    if (key) {
      secure(socket_, is_hub, *key);
    }
    socket_.set(zmq::sockopt::linger, linger_ms);
    socket_.set(zmq::sockopt::maxmsgsize, largest_message_bytes);
    attach(socket_, address, is_hub);
  }

  std::string address() const override { return socket_.get(zmq::sockopt::last_endpoint); }

  void send(Message message) override {
    if (is_hub_) {
      send_part(zmq::buffer(message.peer), ZMQ_SNDMORE);
    }
    send_part(zmq::buffer(message.bytes), 0);
  }

  std::optional<Message> receive(Duration longest_wait) override {
    const auto wait_ms = std::chrono::ceil<std::chrono::milliseconds>(longest_wait).count();
    socket_.set(zmq::sockopt::rcvtimeo, static_cast<int>(std::max<std::int64_t>(wait_ms, 0)));
    Message message;
    zmq::message_t part;
    if (zmq_msg_recv(part.handle(), socket_.handle(), 0) < 0) {
      return std::nullopt;
    }
    if (is_hub_) {
      message.peer = part.to_string();
    }
    // A message arrives whole, so its other parts never have to be waited for.
    while (part.more()) {
      while (zmq_msg_recv(part.handle(), socket_.handle(), 0) < 0 && zmq_errno() == EINTR) {
      }
    }
    message.bytes.assign(part.data<std::uint8_t>(), part.data<std::uint8_t>() + part.size());
    return message;
  }

 private:
  void send_part(zmq::const_buffer part, int flags) {
    while (zmq_send(socket_.handle(), part.data(), part.size(), ZMQ_DONTWAIT | flags) < 0 &&
           zmq_errno() == EINTR) {
    }
  }

  bool is_hub_;
  std::shared_ptr<zmq::context_t> context_ = shared_zmq_context();
  zmq::socket_t socket_;
};

}  // namespace

std::unique_ptr<Courier> Courier::over_zmq(bool is_hub, const std::string& address,
                                           const std::optional<AirKey>& key) {
  return std::make_unique<ZmqCourier>(is_hub, address, key);
}

}  // namespace talkaround::radio
