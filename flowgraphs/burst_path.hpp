#pragma once

#include <functional>
#include <memory>

#include "flowgraphs/node_event.hpp"
#include "flowgraphs/node_settings.hpp"

namespace talkaround::flowgraphs {

struct OutgoingBurst {
  Instant start;
  Bytes payload;
  double back_off_db = 0;
  mac::Carrier carrier;
  /// The name of what it carries, which its sealed payload does not show.
  std::string_view message;
};

/// What lies between a node's MAC and the air. It takes sealed payloads, and gives those that
/// arrive.
class BurstPath {
 public:
  using BurstHandler = std::function<void(const phy::ReceivedBurst&, const Measurement&)>;

  virtual ~BurstPath() = default;

  /// Hands over each burst that has arrived by the packet's end.
  virtual void handle_samples(const radio::SampleBlock& packet) = 0;
  virtual void transmit(OutgoingBurst burst) = 0;
  /// Moves this far from the frequency that the node started on.
  virtual void tune(std::int64_t offset_hz) = 0;

  /// The longest from the start of a burst on the air to its being handed over.
  virtual Duration latency() const = 0;
  virtual std::int64_t samples_clipped() const = 0;
  /// What the receiver is removing now.
  virtual phy::Interference interference() const = 0;
};

using PathMaker =
    std::function<std::unique_ptr<BurstPath>(const NodeSettings&, BurstPath::BurstHandler)>;

}  // namespace talkaround::flowgraphs
