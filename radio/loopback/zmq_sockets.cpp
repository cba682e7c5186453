#include "radio/loopback/zmq_sockets.hpp"

#include <arpa/inet.h>

#include <boost/algorithm/string/replace.hpp>
#include <mutex>

#include "radio/loopback/hub_frame.hpp"

namespace talkaround::radio {
namespace {

constexpr std::string_view ipv6_prefix = "tcp://[";

bool is_ipv6_loopback(const std::string& address) {
  const std::size_t closed = address.find("]:");
  const std::string host = address.substr(ipv6_prefix.size(), closed - ipv6_prefix.size());
  in6_addr parsed{};
  // A link-local address names its interface after a '%'.
  if (closed == std::string::npos ||
      inet_pton(AF_INET6, host.substr(0, host.find('%')).c_str(), &parsed) != 1) {
    throw InputError("{} is not an IPv6 address and a port, as in tcp://[::1]:5600", address);
  }
  return IN6_IS_ADDR_LOOPBACK(&parsed);
}

}  // namespace

std::shared_ptr<zmq::context_t> shared_zmq_context() {
  static std::mutex mutex;
  static std::weak_ptr<zmq::context_t> current;
  const std::scoped_lock lock(mutex);
  std::shared_ptr<zmq::context_t> context = current.lock();
  if (!context) {
    current = context = std::make_shared<zmq::context_t>();
  }
  return context;
}

bool is_on_this_machine(const std::string& address) {
  constexpr std::string_view tcp = "tcp://";
  if (address.starts_with("inproc://") || address.starts_with("ipc://")) {
    return true;
  }
  if (!address.starts_with(tcp)) {
    throw InputError("the address \"{}\" must start with tcp://, ipc:// or inproc://, as in {}",
                     address, default_hub_address);
  }
  if (address.starts_with(ipv6_prefix)) {
    return is_ipv6_loopback(address);
  }
  const std::string host =
      address.substr(0, address.rfind(':')).substr(std::min(tcp.size(), address.rfind(':')));
  if (in6_addr bare{}; inet_pton(AF_INET6, host.c_str(), &bare) == 1 ||
                       inet_pton(AF_INET6, address.substr(tcp.size()).c_str(), &bare) == 1) {
    throw InputError("{} needs brackets around its IPv6 address, as in tcp://[::1]:5600", address);
  }
  in_addr parsed{};
  return host == "localhost" || host == "lo" ||
         (inet_pton(AF_INET, host.c_str(), &parsed) == 1 &&
          ntohl(parsed.s_addr) >> 24 == IN_LOOPBACKNET);
}

void attach(zmq::socket_t& socket, const std::string& address, bool binds) try {
  // Only then, since ZeroMQ would also prefer a name's IPv6 address, where no hub may listen.
  socket.set(zmq::sockopt::ipv6, address.starts_with(ipv6_prefix));
  // ZeroMQ looks names up only when it connects.
  binds ? socket.bind(boost::replace_first_copy(address, "tcp://localhost:", "tcp://127.0.0.1:"))
        : socket.connect(address);
} catch (const zmq::error_t& error) {
  const std::string message =
      fmt::format("cannot {} {}: {}", binds ? "listen on" : "connect to", address, error.what());
  if (error.num() == EADDRINUSE) {
    throw RunError("{}", message);
  }
  throw InputError("{}", message);
}

}  // namespace talkaround::radio
