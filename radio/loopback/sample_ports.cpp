#include "radio/loopback/sample_ports.hpp"

#include <cstring>

#include <utility>
#include "radio/loopback/zmq_sockets.hpp"

namespace talkaround::radio {
namespace {

// About a second of the air's steps.
constexpr int most_waiting_blocks = 256;
constexpr int socket_buffer_bytes = 65'536;
constexpr std::int64_t largest_block_bytes = 1 << 24;
// Far beyond any receiver's range, and far from overflowing a sum.
constexpr float loudest = 1e6;

std::unique_ptr<zmq::socket_t> make_port(zmq::context_t& context, zmq::socket_type type,
                                         const std::string& address) {
  if (!is_on_this_machine(address)) {
    throw InputError("a sample port has no security, so {} must be a loopback or ipc:// address",
                     address);
  }
  auto socket = std::make_unique<zmq::socket_t>(context, type);
  socket->set(zmq::sockopt::linger, 0);
  socket->set(zmq::sockopt::sndbuf, socket_buffer_bytes);
  socket->set(zmq::sockopt::rcvbuf, socket_buffer_bytes);
  socket->set(zmq::sockopt::maxmsgsize, largest_block_bytes);
  return socket;
}

}  // namespace

SamplePublisher::SamplePublisher(const std::string& address)
    : context_(shared_zmq_context()),
      socket_(make_port(*context_, zmq::socket_type::pub, address)) {
  socket_->set(zmq::sockopt::sndhwm, most_waiting_blocks);
  // Otherwise ZeroMQ drops without saying so.
  socket_->set(zmq::sockopt::xpub_nodrop, true);
  attach(*socket_, address, true);
}

SamplePublisher::~SamplePublisher() = default;

void SamplePublisher::send(std::span<const Sample> samples) {
  if (zmq_send(socket_->handle(), samples.data(), samples.size_bytes(), ZMQ_DONTWAIT) < 0) {
    dropped_samples_ += std::ssize(samples);
  }
}

SamplePuller::SamplePuller(const std::string& address)
    : context_(shared_zmq_context()),
      socket_(make_port(*context_, zmq::socket_type::pull, address)) {
  socket_->set(zmq::sockopt::rcvhwm, 8);
  attach(*socket_, address, false);
}

SamplePuller::~SamplePuller() = default;

std::vector<Sample> SamplePuller::take(std::size_t count) {
  zmq::message_t block;
  while (held_.size() < count &&
         zmq_msg_recv(block.handle(), socket_->handle(), ZMQ_DONTWAIT) >= 0) {
    for (std::size_t at = 0; at + sizeof(Sample) <= block.size(); at += sizeof(Sample)) {
      std::array<float, 2> parts{};
      std::memcpy(parts.data(), block.data<char>() + at, sizeof parts);
      const bool is_sane = std::abs(parts[0]) < loudest && std::abs(parts[1]) < loudest;
      held_.push_back(is_sane ? Sample(parts[0], parts[1]) : Sample());
    }
    missing_samples_ += std::exchange(short_by_, 0).value_or(0);
  }
  std::vector<Sample> taken(held_.begin(),
                            held_.begin() + std::min<std::ptrdiff_t>(count, std::ssize(held_)));
  held_.erase(held_.begin(), held_.begin() + std::ssize(taken));
  if (short_by_) {
    *short_by_ += static_cast<std::int64_t>(count - taken.size());
  }
  return taken;
}

}  // namespace talkaround::radio
