#pragma once

#include <deque>

#include "flowgraphs/node_settings.hpp"
#include "flowgraphs/wire/wire.hpp"

namespace talkaround::flowgraphs::plain {

/// A bridge's way from the group to the channel. It is the microphone of the radio there, and says
/// when that radio's key is to be down: for the group's speech, or for FM's callsign in Morse.
class OutwardPath : public voice::Microphone {
 public:
  explicit OutwardPath(const NodeSettings& settings);

  /// Any but those about the bridge's own speech.
  void handle_report(Instant now, const wire::Report& report);
  /// `is_channel_busy` is for a signal that is to be waited for.
  void handle_tick(Instant now, bool is_channel_busy);
  /// The radio has ended its transmission at the talk limit.
  void handle_time_limit();

  bool wants_key() const { return state_ == State::speaking || state_ == State::identifying; }

  void open() override {}
  void read(std::span<std::int16_t> pcm) override;

 private:
  enum class State { idle, speaking, identifying, cut_off };

  void handle_speech(Instant now, const voice::Pcm& pcm);
  void queue(Duration silence, const voice::Pcm& pcm);

  int rate_hz_;
  /// Silence before the first word, in which a receiver opens.
  Duration lead_in_;
  /// Empty unless it identifies itself so.
  voice::Pcm morse_;
  Duration identifying_interval_;
  State state_ = State::idle;
  std::deque<std::int16_t> unsent_;
  std::optional<wire::Talker> talker_;
  Instant last_speech_{};
  bool is_channel_busy_ = false;
  /// Speech is dropped until then, because its call began on a busy channel.
  Instant defers_until_{};
  Instant quiet_since_{};
  Instant next_callsign_{};
  bool owes_callsign_ = false;
};

}  // namespace talkaround::flowgraphs::plain
