#pragma once

#include <map>

#include "flowgraphs/voice_path.hpp"

namespace talkaround::flowgraphs {

/// Chooses the one call that a terminal plays and shows, of those in its cell and in each of its
/// groups in direct mode. It stays with a call until that ends or one of higher priority begins.
class Scanner {
 public:
  /// A group's place in the node's list, for direct mode.
  using Channel = int;
  /// A cell's floor has chosen among its calls already.
  static constexpr Channel cell = -1;

  explicit Scanner(mac::FrameShape frame) : frame_(frame) {}

  /// Whether to play it.
  bool admit(Instant now, Channel channel, const ArrivedSpeech& speech);
  void handle_state(Channel channel, floor::StateChanged state);

  /// What the user should be shown, if that has changed.
  std::optional<floor::StateChanged> poll_state();
  /// What is being played, unless it is on this channel.
  const SpeechSource* other_than(Instant now, Channel channel) const;

 private:
  mac::FrameShape frame_;
  Channel channel_ = 0;
  SpeechSource source_;
  Instant held_until_{};
  std::map<Channel, floor::StateChanged> busy_;
  floor::StateChanged shown_{floor::State::idle, NodeId::none};
};

}  // namespace talkaround::flowgraphs
