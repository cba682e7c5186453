#pragma once

#include "core/outbox.hpp"
#include "flowgraphs/transceiver.hpp"
#include "flowgraphs/voice_path.hpp"

namespace talkaround::flowgraphs {

/// The node's own spurt has lost its slot to another group's urgent call.
struct Displaced {};

// These two are only for a gateway.

/// A message of a group's call in the cell.
struct HeardInCell {
  int group;
  mac::cell::Content content;
};

struct HeardDirectly {
  int group;
  mac::Message message;
  /// Whether it is speech of the group call that the node follows.
  bool is_followed;
};

/// How a terminal reaches its group: directly, or through a control node.
class Mode {
 public:
  using Output = std::variant<floor::Event, relay::Event, ArrivedSpeech, mac::GroupPost, Displaced,
                              HeardInCell, HeardDirectly>;

  Mode() = default;
  Mode(const Mode&) = delete;
  Mode& operator=(const Mode&) = delete;
  virtual ~Mode() = default;

  virtual void handle_press(Instant now, const floor::Intent& intent) = 0;
  virtual void handle_release(Instant now, bool clears_call) = 0;
  virtual void handle_speech(Instant now, Bytes speech, bool is_last) = 0;
  virtual void handle_post(Instant now, const mac::GroupPost& outgoing) = 0;

  /// Ends its spurt and takes its leave. What that takes is still sent.
  virtual void handle_shutdown(Instant now, floor::Ending reason) = 0;

  std::optional<Output> poll_output() { return outputs_.poll(); }

  /// The number that the next frame of speech will get.
  virtual int next_frame() const = 0;
  /// How long it now takes to carry one post, before there is room for the next.
  virtual Duration beat(Instant now) const = 0;
  virtual bool is_open_to(Instant now, const floor::Intent& intent) = 0;

 protected:
  void output(Output item) { outputs_.push(std::move(item)); }

 private:
  Outbox<Output> outputs_;
};

}  // namespace talkaround::flowgraphs
