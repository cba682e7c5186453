#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "radio/loopback/hub_frame.hpp"

namespace zmq {
class context_t;
class socket_t;
}  // namespace zmq

namespace talkaround::radio {

/// Shared by a hub and its radios. It is the hub's CURVE secret key.
using AirKey = std::array<std::uint8_t, 32>;

/// Either end of the loopback's connection. No call blocks without a limit.
class HubSocket {
 public:
  struct Message {
    /// The radio that it is from. Empty at a radio's end.
    std::string peer;
    Bytes bytes;
  };

  /// Addresses start with inproc://, ipc:// or tcp://. Any beyond this machine needs a key.
  static HubSocket listen(const std::string& address, const std::optional<AirKey>& key = {});
  static HubSocket connect(const std::string& address, const std::optional<AirKey>& key = {});

  /// With the port filled in, if it was given as `*`.
  std::string address() const;

  /// A frame for a peer that has gone is dropped.
  void send(const HubFrame& frame, const std::string& peer = {});

  /// Nothing if the time ran out or a signal arrived.
  std::optional<Message> receive(Duration longest_wait);

 private:
  HubSocket(bool is_hub, const std::string& address, const std::optional<AirKey>& key);

  bool is_hub_;
  std::shared_ptr<zmq::context_t> context_;
  std::shared_ptr<zmq::socket_t> socket_;
};

}  // namespace talkaround::radio
