#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "core/random.hpp"
#include "mac/format/messages.hpp"

namespace talkaround::relay {

/// One way to hear a talker.
struct Path {
  /// The last sender on it: the talker itself for the direct path.
  NodeId sender = NodeId::none;
  int hops = 1;
  /// How many other nodes that sender relays this talker for.
  int quantity = 0;
  /// The smallest link margin along it.
  double value_db = 0;
};

/// A frame, at a node that is able to pass it on.
struct HeardFrame {
  NodeId talker;
  int frame;
  /// How this node hears the talker.
  Path path;
  /// Whether some neighbour has asked this node to forward, or may be about to.
  bool is_requested;
};

/// A flooding node sends every frame in a burst of its own. All other relays send copies.
enum class Relaying { on_request, flooding, never };

/// How many send besides the routes.
enum class Cover { sparing, generous };

/// Decides whom one node asks to relay for it, and what it forwards itself.
class Policy {
 public:
  virtual ~Policy() = default;

  /// Comes before the questions that belong to that instant.
  virtual void handle_time(Instant /*now*/) {}

  virtual Relaying relaying() const { return Relaying::on_request; }
  virtual Cover cover() const { return Cover::sparing; }
  /// A strict weak order.
  virtual bool is_better(const Path& first, const Path& second) = 0;
  virtual bool forwards(const HeardFrame& frame) { return frame.is_requested; }

  bool uses_requests() const { return relaying() == Relaying::on_request; }
  /// Of several that are equally good, the first.
  std::optional<Path> best_of(std::span<const Path> paths);
};

struct PolicySetup {
  NodeId self;
  double threshold_db;
  mac::FrameShape frame;
  Random random;
};

/// Each node gets a policy of its own.
using PolicyMaker = std::function<std::unique_ptr<Policy>(const PolicySetup&)>;

}  // namespace talkaround::relay
