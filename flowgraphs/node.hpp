#pragma once

#include <memory>

#include "flowgraphs/command.hpp"
#include "flowgraphs/node_event.hpp"
#include "flowgraphs/node_settings.hpp"
#include "flowgraphs/receiver_watcher.hpp"
#include "voice/audio.hpp"

namespace talkaround::flowgraphs {

namespace wire {
struct Wire;
}

/// What a node is plugged into.
struct NodePorts {
  radio::Radio& radio;
  voice::Microphone& microphone;
  voice::Speaker& speaker;
  NodeEventHandler on_event;
  ReceiverWatchers watchers;
  /// Set if wired users talk through it.
  wire::Wire* wire = nullptr;
};

/// What a node keeps while it is switched off.
struct NodeMemory {
  mac::Counters counters;
  floor::PermanentState permanent;
};

/// A terminal or a control node, on any radio. All that it knows of the world arrives through
/// `handle_samples`, the time included.
class Node {
 public:
  Node() = default;
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  virtual ~Node() = default;

  virtual void handle_samples(const radio::SampleBlock& packet) = 0;

  /// These happen at a time after the last packet, and before the end of the next.
  virtual void handle_command(Instant at, const Command& command) = 0;
  virtual void handle_shutdown(Instant at, floor::Ending reason) = 0;

  virtual const mac::Counters& counters() const = 0;
};

}  // namespace talkaround::flowgraphs
