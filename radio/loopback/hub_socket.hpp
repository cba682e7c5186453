#pragma once

#include <memory>
#include <optional>
#include <string>

#include "radio/loopback/courier.hpp"
#include "radio/loopback/hub_frame.hpp"

namespace talkaround::radio {

/// Either end of the loopback's connection. No call blocks without a limit.
class HubSocket {
 public:
  using Message = Courier::Message;

  /// Addresses start with inproc://, ipc:// or tcp://. Any beyond this machine needs a key.
  static HubSocket listen(const std::string& address, const std::optional<AirKey>& key = {});
  static HubSocket connect(const std::string& address, const std::optional<AirKey>& key = {});

  /// With the port filled in, if it was given as `*`.
  std::string address() const { return courier_->address(); }

  /// A frame for a peer that has gone is dropped.
  void send(const HubFrame& frame, const std::string& peer = {}) {
    courier_->send({peer, encode(frame)});
  }

  /// Nothing if the time ran out or a signal arrived.
  std::optional<Message> receive(Duration longest_wait) { return courier_->receive(longest_wait); }

 private:
  HubSocket(bool is_hub, const std::string& address, const std::optional<AirKey>& key);

  std::unique_ptr<Courier> courier_;
};

}  // namespace talkaround::radio
