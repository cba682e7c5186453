#pragma once

#include "flowgraphs/terminal/direct_protocol.hpp"
#include "flowgraphs/terminal/mode.hpp"
#include "mac/copier.hpp"
#include "mac/station.hpp"

namespace talkaround::flowgraphs {

/// A terminal with no network. It hears calls in one of its groups at a time: the one in which it
/// last pressed, or that it was told to select.
class DirectMode : public Mode {
 public:
  /// `latency` is the transceiver's.
  DirectMode(const NodeSettings& settings, Duration latency, const Random& random);

  void handle_arrival(Instant now, const Arrival& arrival);
  void handle_tick(Instant now);
  std::optional<Instant> poll_deadline() const { return protocol_.poll_deadline(); }
  void select(int group) { next_group_ = group; }

  void handle_press(Instant now, const floor::Intent& intent) override;
  void handle_release(Instant now, bool clears_call) override;
  void handle_speech(Instant now, Bytes speech, bool is_last) override;
  void handle_fragment(const mac::GroupFragment& outgoing) override;
  void handle_shutdown(Instant now, floor::Ending reason) override;

  int next_frame() const override { return protocol_.floor().next_frame(); }
  bool is_open_to(Instant now, const floor::Intent& intent) const override;

  bool is_in_keyed_call(Instant now) const { return protocol_.floor().is_in_keyed_call(now); }
  mac::Station& station() { return station_; }

 private:
  void handle_message(Instant now, const Arrival& arrival, Instant frame_start);
  void follow_floor(const floor::Event& event);
  /// `cause` is the burst that has just been heard, if any.
  void collect(Instant now, const Arrival* cause = nullptr);

  const NodeSettings& settings_;
  mac::Station station_;
  mac::Copier copier_;
  DirectProtocol protocol_;
  /// How far into a frame its last relayed copy can still come out of the receiver.
  Duration playout_offset_;
  int group_ = 0;
  /// Takes effect when the node's own spurt is over.
  int next_group_ = 0;
};

}  // namespace talkaround::flowgraphs
