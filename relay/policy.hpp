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

/// The first copy of a frame, at a node that is able to pass it on.
struct Offer {
  NodeId talker;
  int frame;
  /// How this node hears the talker.
  Path path;
  /// Whether some listener has asked this node to forward.
  bool is_requested;
};

enum class Relaying { on_request, unasked, never };

/// Whether relays send copies in place of bursts of their own, and how many send besides the
/// routes.
enum class Copying { never, sparing, generous };

/// Decides whom one node asks to relay for it, and what it forwards itself.
class Policy {
 public:
  virtual ~Policy() = default;

  /// Comes before the questions that belong to that instant.
  virtual void handle_time(Instant /*now*/) {}

  virtual Relaying relaying() const { return Relaying::on_request; }
  virtual Copying copying() const { return Copying::never; }
  /// A strict weak order.
  virtual bool is_better(const Path& first, const Path& second) = 0;
  virtual bool forwards(const Offer& offer) {
    return offer.is_requested || relaying() == Relaying::unasked;
  }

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
