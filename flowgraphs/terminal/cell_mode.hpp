#pragma once

#include "floor/cell/cell_floor.hpp"
#include "flowgraphs/terminal/mode.hpp"
#include "mac/cell/cell_station.hpp"
#include "mac/cell/membership.hpp"

namespace talkaround::flowgraphs {

/// A terminal under a control node. It looks for one and registers even while it is not in use.
class CellMode : public Mode {
 public:
  CellMode(const NodeSettings& settings, Transceiver& transceiver, const Random& random);

  void handle_arrival(Instant now, const Arrival& arrival, bool is_in_use);
  void handle_tick(Instant now);
  std::optional<Instant> poll_deadline() const {
    return earliest(membership_.poll_deadline(), floor_.poll_deadline());
  }

  void handle_press(Instant now, const floor::Intent& intent) override;
  void handle_release(Instant now, bool clears_call) override;
  void handle_speech(Instant now, Bytes speech, bool is_last) override;
  void handle_post(Instant now, const mac::GroupPost& outgoing) override;
  void handle_shutdown(Instant now, floor::Ending reason) override;

  int next_frame() const override { return floor_.next_frame(); }
  Duration beat(Instant now) const override;
  bool is_open_to(Instant now, const floor::Intent& intent) override;

  /// Whether speech of this spurt has just passed through the cell.
  bool carries(Instant now, int group, mac::SpurtId spurt) const;
  /// Of any burst of the control node.
  Instant last_heard() const { return last_heard_; }
  floor::CellFloor& floor() { return floor_; }
  mac::Membership& membership() { return membership_; }
  const mac::Membership& membership() const { return membership_; }
  mac::CellStation& station() { return station_; }
  const mac::CellStation& station() const { return station_; }

 private:
  void handle_message(Instant now, const mac::Parcel& parcel, Instant frame_start);
  floor::Granted aligned_to_uplink(floor::Granted granted) const;
  void note_group_call(Instant now, int group, const mac::cell::Message& message);
  void collect(Instant now);

  const NodeSettings& settings_;
  Transceiver& transceiver_;
  mac::CellStation station_;
  mac::Membership membership_;
  floor::CellFloor floor_;
  /// How far into a frame its last voice slot comes out of the receiver.
  Duration playout_offset_;
  Instant last_heard_{};
  /// By the group: its latest spurt, and when that last had speech.
  std::map<int, std::pair<mac::SpurtId, Instant>> spoken_;
};

}  // namespace talkaround::flowgraphs
