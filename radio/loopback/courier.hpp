#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "core/time.hpp"
#include "core/units.hpp"

namespace talkaround::radio {

/// Shared by a hub and its radios. It is the hub's CURVE secret key.
using AirKey = std::array<std::uint8_t, 32>;

/// Moves whole messages between a hub and its radios, in order. A radio may come before its hub.
class Courier {
 public:
  struct Message {
    /// The radio that it is from or for. Empty at a radio's end.
    std::string peer;
    Bytes bytes;
  };

  /// Between threads. ZeroMQ's own inproc:// makes several system calls for each message.
  static std::unique_ptr<Courier> in_memory(bool is_hub, const std::string& address);
  static std::unique_ptr<Courier> over_zmq(bool is_hub, const std::string& address,
                                           const std::optional<AirKey>& key);

  virtual ~Courier() = default;

  virtual std::string address() const = 0;
  virtual void send(Message message) = 0;
  virtual std::optional<Message> receive(Duration longest_wait) = 0;
};

}  // namespace talkaround::radio
