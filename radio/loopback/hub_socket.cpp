#include "radio/loopback/hub_socket.hpp"

#include "core/error.hpp"
#include "radio/loopback/zmq_sockets.hpp"

namespace talkaround::radio {

HubSocket::HubSocket(bool is_hub, const std::string& address, const std::optional<AirKey>& key) {
  if (!is_on_this_machine(address) && !key) {
    throw InputError(
        "{} is beyond this machine, so it needs a key from `talkaround keygen`: give it to "
        "`air` as --key, and to each node as radio.air_key_file",
        address);
  }
  courier_ = address.starts_with("inproc://") ? Courier::in_memory(is_hub, address)
                                              : Courier::over_zmq(is_hub, address, key);
}

HubSocket HubSocket::listen(const std::string& address, const std::optional<AirKey>& key) {
  return {true, address, key};
}
HubSocket HubSocket::connect(const std::string& address, const std::optional<AirKey>& key) {
  return {false, address, key};
}

}  // namespace talkaround::radio
