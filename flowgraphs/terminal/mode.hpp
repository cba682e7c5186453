#pragma once

#include "core/outbox.hpp"
#include "flowgraphs/transceiver.hpp"
#include "flowgraphs/voice_path.hpp"

namespace talkaround::flowgraphs {

/// How a terminal reaches its group: directly, or through a control node.
class Mode {
 public:
  using Output = std::variant<floor::Event, relay::Event, ArrivedSpeech, mac::GroupFragment>;

  Mode() = default;
  Mode(const Mode&) = delete;
  Mode& operator=(const Mode&) = delete;
  virtual ~Mode() = default;

  virtual void handle_press(Instant now, const floor::Intent& intent) = 0;
  virtual void handle_release(Instant now, bool clears_call) = 0;
  virtual void handle_speech(Instant now, Bytes speech, bool is_last) = 0;
  virtual void handle_fragment(const mac::GroupFragment& outgoing) = 0;

  /// Ends its spurt and takes its leave. What that takes is still sent.
  virtual void handle_shutdown(Instant now, floor::Ending reason) = 0;

  std::optional<Output> poll_output() { return outputs_.poll(); }

  /// The number that the next frame of speech will get.
  virtual int next_frame() const = 0;
  virtual bool is_open_to(Instant now, const floor::Intent& intent) const = 0;

 protected:
  void output(Output item) { outputs_.push(std::move(item)); }

 private:
  Outbox<Output> outputs_;
};

}  // namespace talkaround::flowgraphs
