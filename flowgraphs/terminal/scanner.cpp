#include "flowgraphs/terminal/scanner.hpp"

namespace talkaround::flowgraphs {

const SpeechSource* Scanner::other_than(Instant now, Channel channel) const {
  return now < held_until_ && channel != channel_ ? &source_ : nullptr;
}

bool Scanner::admit(Instant now, Channel channel, const ArrivedSpeech& speech) {
  const auto rank = [](const SpeechSource& each) {
    return std::pair(each.priority, each.is_individual);
  };
  const SpeechSource& source = speech.source;
  // A gateway can bring one spurt both ways.
  if (const SpeechSource* playing = other_than(now, channel);
      playing != nullptr && playing->spurt != source.spurt && rank(source) <= rank(*playing)) {
    return false;
  }
  channel_ = channel;
  source_ = source;
  held_until_ =
      speech.frame.is_last ? speech.frame.due + frame_.duration : now + frame_.call_timeout();
  return true;
}

void Scanner::handle_state(Channel channel, floor::StateChanged state) {
  state.group = channel == cell ? state.group : channel;
  if (state.state == floor::State::idle) {
    busy_.erase(channel);
  } else {
    busy_.insert_or_assign(channel, state);
  }
}

std::optional<floor::StateChanged> Scanner::poll_state() {
  const auto foremost = std::ranges::max_element(busy_, {}, [this](const auto& each) {
    return std::pair(each.second.state != floor::State::listening, each.first == channel_);
  });
  const floor::StateChanged state = foremost == busy_.end()
                                        ? floor::StateChanged{floor::State::idle, NodeId::none}
                                        : foremost->second;
  return std::exchange(shown_, state) == state ? std::nullopt : std::optional(state);
}

}  // namespace talkaround::flowgraphs
