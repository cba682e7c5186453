#pragma once

#include <functional>
#include <memory>

#include "flowgraphs/node.hpp"

namespace talkaround::flowgraphs {

/// What lies between a node's MAC and the air. It takes sealed payloads, and gives those that
/// arrive.
class BurstPath {
 public:
  using BurstHandler = std::function<void(const phy::ReceivedBurst&, const Measurement&)>;

  virtual ~BurstPath() = default;

  /// Hands over each burst that the packet completes.
  virtual void handle_samples(const radio::SampleBlock& packet) = 0;

  /// Returns how long the burst lasts.
  virtual Duration transmit(Instant start, std::span<const std::uint8_t> payload,
                            double back_off_db) = 0;

  /// The longest from the start of a burst on the air to its being handed over.
  virtual Duration latency() const = 0;
};

/// An engine is one kind of path.
using Engine = std::unique_ptr<BurstPath> (*)(const NodeSettings&, const NodePorts&,
                                              BurstPath::BurstHandler);

/// By the names that users give. The first is the default.
extern const std::array<Named<Engine>, 1> engines;

}  // namespace talkaround::flowgraphs
