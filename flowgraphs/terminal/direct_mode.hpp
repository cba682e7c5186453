#pragma once

#include "flowgraphs/terminal/direct_protocol.hpp"
#include "flowgraphs/terminal/mode.hpp"
#include "mac/sharing/slot_keeper.hpp"

namespace talkaround::flowgraphs {

/// One of a terminal's groups with no network: its floor, its relays and its frame timing.
class DirectMode : public Mode {
 public:
  /// `latency` is the transceiver's.
  DirectMode(const NodeSettings& settings, int group, Duration latency,
             const mac::Occupancy& occupancy, const Random& random);

  /// Forgets all calls and routes. In a cell it only listens and acknowledges, unless it is a
  /// gateway, since its bursts can fall on the cell's.
  void restart(bool is_in_cell);

  /// A burst of this group. With `is_of_cell`, its spurt is one that the cell carries already.
  void handle_arrival(Instant now, const Arrival& arrival, bool is_of_cell);
  void handle_foreign_burst(Instant now) { protocol_->handle_foreign_burst(now); }
  void handle_claim(Instant now, const Arrival& arrival, const mac::Claim& claim);
  void handle_tick(Instant now);
  std::optional<Instant> poll_deadline() const {
    return earliest(protocol_->poll_deadline(), keeper_.poll_deadline());
  }

  void add_to(Footprint& footprint, NodeId sender) const;

  void handle_press(Instant now, const floor::Intent& intent) override;
  void handle_release(Instant now, bool clears_call) override;
  void handle_speech(Instant now, Bytes speech, bool is_last) override;
  void handle_post(Instant now, const mac::GroupPost& outgoing) override;
  void handle_shutdown(Instant now, floor::Ending reason) override;
  /// What a gateway sends for its cell.
  void handle_crossing(Instant now, mac::Message message);

  int next_frame() const override { return protocol_->floor().next_frame(); }
  Duration beat(Instant now) const override;
  bool is_open_to(Instant now, const floor::Intent& intent) override;

  bool is_in_keyed_call(Instant now) const { return protocol_->floor().is_in_keyed_call(now); }
  std::optional<Instant> last_acknowledged() const {
    return protocol_->floor().last_acknowledged();
  }
  mac::Station& station() { return station_; }
  const mac::Station& station() const { return station_; }

 private:
  void start_protocol(bool is_in_cell, const Random& random);
  void handle_speech_heard(Instant now, const mac::Heard& heard, Instant frame_start);
  void look_for_room(Instant now);
  void follow_floor(Instant now, floor::Event& event);
  void send(Instant now, mac::Outgoing outgoing);
  /// `cause` is the burst that has just been heard, if any.
  void collect(Instant now, const Arrival* cause = nullptr);

  const NodeSettings& settings_;
  int group_;
  Duration latency_;
  int steps_a_hop_ = 1;
  Random random_;
  mac::Station station_;
  mac::SlotKeeper keeper_;
  std::optional<DirectProtocol> protocol_;
  /// Of the latest press, and whether that still awaits its answer.
  mac::Priority priority_ = mac::Priority::normal;
  bool is_asking_ = false;
  /// Whether the group's radios report where they are.
  bool has_positions_ = group_ == 0 && settings_.position_interval;
  /// The start of an individual call, which can outrun the Calling that says whom it is for.
  std::deque<ArrivedSpeech> unclaimed_;
};

}  // namespace talkaround::flowgraphs
