#pragma once

#include <deque>
#include <memory>

#include <optional>
#include <span>
#include "core/units.hpp"

namespace zmq {
class context_t;
class socket_t;
}  // namespace zmq

namespace talkaround::radio {

// Bare complex floats over ZeroMQ, as GNU Radio's stock blocks speak them. Neither ever waits. They
// have no security, so their addresses must be on this machine.

/// Binds, for a ZMQ SUB Source.
class SamplePublisher {
 public:
  explicit SamplePublisher(const std::string& address);
  ~SamplePublisher();

  void send(std::span<const Sample> samples);

  /// While a subscriber was too slow.
  std::int64_t dropped_samples() const { return dropped_samples_; }

 private:
  std::shared_ptr<zmq::context_t> context_;
  std::unique_ptr<zmq::socket_t> socket_;
  std::int64_t dropped_samples_ = 0;
};

/// Connects to a ZMQ PUSH Sink, which it paces by how fast it takes.
class SamplePuller {
 public:
  explicit SamplePuller(const std::string& address);
  ~SamplePuller();

  /// As many of these as have come.
  std::vector<Sample> take(std::size_t count);

  bool has_had_any() const { return short_by_.has_value(); }
  /// Those that had not come, between the first and the last that did.
  std::int64_t missing_samples() const { return missing_samples_; }

 private:
  std::shared_ptr<zmq::context_t> context_;
  std::unique_ptr<zmq::socket_t> socket_;
  std::deque<Sample> held_;
  std::optional<std::int64_t> short_by_;
  std::int64_t missing_samples_ = 0;
};

}  // namespace talkaround::radio
