#pragma once

#include <memory>

#include "core/footprint.hpp"
#include "flowgraphs/burst_path.hpp"
#include "flowgraphs/command.hpp"
#include "voice/audio.hpp"

namespace talkaround::flowgraphs {

namespace wire {
struct Wire;
}

/// What a node is plugged into.
struct NodePorts {
  PathMaker make_path;
  voice::Microphone& microphone;
  voice::Speaker& speaker;
  NodeEventHandler on_event;
  /// Set if wired users talk through it, or if it is one itself, as a bridge is.
  wire::Wire* wire = nullptr;
  /// Its position, for alerts and reports. It is empty where there is no receiver for that.
  std::function<std::optional<messaging::Fix>()> locate;
  /// A plain radio sends no bursts, and takes this in place of a path.
  radio::Radio* radio = nullptr;
};

/// What a node keeps while it is switched off.
struct NodeMemory {
  mac::ClockStart clock;
  floor::PermanentState permanent;
  messaging::Memory messaging;
};

/// A terminal, a control node or a plain radio, on any radio. All that it knows of the world
/// arrives through `handle_samples`, the time included.
class Node {
 public:
  Node() = default;
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  virtual ~Node() = default;

  virtual void handle_samples(const radio::SampleBlock& packet) = 0;

  /// Until then, a packet that brings no burst changes nothing, so an engine with no samples lets
  /// the node sleep. It may be in the past.
  virtual std::optional<Instant> poll_deadline() const = 0;

  /// What the next packet will use, if it brings a burst of this sender.
  virtual void add_to(Footprint& /*footprint*/, NodeId /*sender*/) const {}

  /// These happen at a time after the last packet, and before the end of the next.
  virtual void handle_command(Instant at, const Command& command) = 0;
  virtual void handle_shutdown(Instant at, floor::Ending reason) = 0;

  /// For its next `mac::ClockStart`.
  virtual std::optional<mac::GroupTime> time_used_until() const = 0;
};

}  // namespace talkaround::flowgraphs
