#pragma once

#include <deque>

#include "flowgraphs/node.hpp"
#include "flowgraphs/plain/modem.hpp"

namespace talkaround::flowgraphs::plain {

/// An FM or M17 radio. It sends while its key is down, up to the talk limit, whoever else does. Its
/// microphone and speaker run at the rate of its profile's codec, as any node's.
class PlainRadio : public Node {
 public:
  PlainRadio(const NodeSettings& settings, NodePorts ports);

  void handle_samples(const radio::SampleBlock& packet) override;
  std::optional<Instant> poll_deadline() const override { return now_; }
  void handle_command(Instant at, const Command& command) override;
  void handle_shutdown(Instant at, floor::Ending reason) override;
  std::optional<mac::GroupTime> time_used_until() const override { return std::nullopt; }

  /// For one transmission that carries several talkers in turn.
  void restart_talk_limit() {
    if (talking_) {
      talking_->began = now_;
    }
  }

  /// From a press until its last sample has left.
  bool is_deaf() const { return is_waiting_ || talking_ || now_ < deaf_until_; }
  /// Of users with another tone or access number, whom it does not play.
  std::optional<Instant> others_last_heard() const { return others_last_heard_; }

 private:
  class RateChange {
   public:
    RateChange(int from_hz, int to_hz);
    voice::Pcm operator()(voice::Pcm pcm);

   private:
    std::optional<phy::narrowband::Resampler<float>> resampler_;
  };

  struct Spurt {
    std::unique_ptr<Sender> sender;
    RateChange from_microphone;
    Instant began;
    Instant spoken_until;
    std::optional<Instant> released;
    floor::Ending ending = floor::Ending::release;
  };

  struct Sound {
    SampleIndex first;
    voice::Pcm pcm;
  };

  void begin_spurt(Instant at);
  void speak();
  void send(voice::Pcm frame, bool is_last);
  void hand_over();
  void end_spurt(floor::Ending ending);
  void listen(const radio::SampleBlock& packet);
  void stop_listening();
  void handle_frame(const Reception& reception, SampleIndex first, const voice::Pcm& pcm);
  void handle_end(const Reception& reception);
  void play();
  void announce(floor::State state);

  NodeId id_;
  Settings plain_;
  int rate_hz_;
  Duration talk_limit_;
  Duration transmit_lead_;
  std::shared_ptr<const amplifier::Drive> drive_;
  NodePorts ports_;
  Instant now_{};
  bool is_off_ = false;

  /// A press waits for the last transmission to leave.
  bool is_waiting_ = false;
  std::optional<Spurt> talking_;
  /// Made, and not yet handed to the radio.
  std::vector<Sample> unsent_;
  SampleIndex first_unsent_ = 0;
  Instant deaf_until_{};

  /// Null while it is deaf.
  std::unique_ptr<Listener> listener_;
  /// The radio's samples that the listener has had.
  SampleIndex listened_from_ = 0;
  SampleIndex listened_until_ = 0;
  bool is_in_reception_ = false;
  std::optional<Instant> others_last_heard_;
  RateChange to_speaker_;
  /// Speech comes in bunches and is played evenly, with its events in their places.
  std::deque<std::variant<Sound, PlainReception>> unplayed_;
  Instant next_due_{};
};

}  // namespace talkaround::flowgraphs::plain
