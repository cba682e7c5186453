#pragma once

#include <map>
#include <utility>

#include "relay/leases.hpp"

namespace talkaround::relay {

/// Sends on what has arrived, speech or not, as copies. The MAC lets each burst through only once,
/// in whichever order its copies come, so none can go round in a loop.
class Forwarder {
 public:
  explicit Forwarder(Shared& shared) : shared_(shared) {}

  /// `path` is how this node hears the talker.
  void handle_speech(Instant now, const mac::Heard& heard, const Path& path, const Leases& leases);
  /// Every willing node copies signalling, since that takes no more slots than one would.
  void handle_signalling(int step, int voice_slot);
  /// For a floor whose messages count their hops, and so cannot be copied. Returns whether it is
  /// new.
  bool handle_flooded(Instant now, mac::Message message);

 private:
  bool is_straggler(int step) const;
  void flood(Instant now, const mac::Heard& heard, int hops);

  Shared& shared_;
  /// Of the latest spurt: the steps at which it had its frames.
  mac::SpurtId spurt_;
  Latest<int, 5> steps_;
  /// By talker, with its spurt and take.
  std::map<NodeId, std::tuple<int, int, mac::NewestFrame>> flooded_frames_;
  /// When to forget each, by its origin and serial number.
  std::map<std::pair<NodeId, int>, Instant> flooded_;
};

}  // namespace talkaround::relay
