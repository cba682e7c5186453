#include "radio/loopback/zmq_sockets.hpp"

#include <arpa/inet.h>

#include <boost/algorithm/string/replace.hpp>
#include <mutex>

#include "radio/loopback/hub_frame.hpp"

namespace talkaround::radio {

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
  if (address.find('[') != std::string::npos) {
    throw InputError("the address {} is IPv6, and the air takes only IPv4", address);
  }
  const std::string host =
      address.substr(0, address.rfind(':')).substr(std::min(tcp.size(), address.rfind(':')));
  in_addr parsed{};
  return host == "localhost" || host == "lo" ||
         (inet_pton(AF_INET, host.c_str(), &parsed) == 1 &&
          ntohl(parsed.s_addr) >> 24 == IN_LOOPBACKNET);
}

void attach(zmq::socket_t& socket, const std::string& address, bool binds) try {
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
