#pragma once

#include "core/outbox.hpp"
#include "mac/frame/station.hpp"
#include "mac/sharing/occupancy.hpp"

namespace talkaround::mac {

/// Keeps one group's direct call out of the way of other groups and of a cell. A talker starts
/// where there is room, and a listener that loses speech asks it to move. Alone on the air it does
/// nothing.
class SlotKeeper {
 public:
  /// A spurt whose frames this node sends in the main slot.
  struct Lead {
    SpurtId spurt;
    Priority priority;
    /// It is a gateway, and the talker is in its cell.
    bool is_for_cell = false;
  };

  SlotKeeper(int group, Station& station, const Occupancy& occupancy, Random random)
      : group_(group), station_(station), occupancy_(occupancy), random_(random) {}

  /// Its frames start at `usual_start`, unless others are on the air.
  void lead(Instant now, const Lead& lead, Instant usual_start);
  void stop_leading();
  void stop_following() { followed_.reset(); }
  void handle_heard(Instant now, const Heard& heard);
  /// `slot_start` is that of the voice slot that is claimed.
  void handle_claim(Instant now, Instant slot_start, Priority priority);
  void handle_tick(Instant now);

  std::optional<Instant> poll_deadline() const;
  std::optional<Message> poll_message() { return messages_.poll(); }
  /// True once, when the node's own spurt has lost its slot and there is no other.
  bool poll_displaced() { return std::exchange(is_displaced_, false); }

  /// For a talker, and for its first relay if its group `needs_relays`. Until that is known, it is
  /// taken to be like the others on the air.
  bool has_room(Instant now, std::optional<bool> needs_relays);
  /// Whether others' speech lies in this slot of the call's frame.
  bool is_spoilt(int slot) const { return (spoilt_slots_ >> slot & 1) != 0; }
  bool leads(SpurtId spurt) const { return led_ && led_->lead.spurt == spurt; }
  /// Whether its frames may be ready too late for the slot, and must then wait for the next.
  bool is_placed() const { return led_ && led_->is_placed; }

 private:
  struct Led {
    Lead lead;
    Instant since;
    bool is_placed;
    int moves = 0;
    Instant next_move{};
    Instant next_notice{};
  };

  struct Followed {
    SpurtId spurt;
    Priority priority;
    /// Of any kind, and then of speech or else the first sign.
    Instant last_sign;
    Instant last_speech;
    NewestFrame newest_frame;
    int take = 0;
    bool has_had_speech = false;
    int heard_slot = main_slot;
    /// The starts of the slots in which a frame failed to come, and in which none has come at all.
    std::vector<Instant> misses;
    std::vector<Instant> silences;
    Instant next_request{};
  };

  void note_sign(Instant now, SpurtId spurt, Priority priority);
  void note_speech(Instant now, const Heard& heard, const Voice& voice);
  void obey(Instant now, const Move& move);
  void review_own(Instant now, const FrameMap& map);
  void review_followed(Instant now, FrameMap& map);
  Instant heard_slot_start(Instant now) const;
  bool is_sharing(Instant now) const;
  FrameMap map_of_others(Instant now) const;
  Duration frames(double count) const { return station_.layout().shape().frames(count); }
  Instant frame_start(Instant now) const { return station_.clock().next({}, now); }

  int group_;
  Station& station_;
  const Occupancy& occupancy_;
  Random random_;
  std::optional<Led> led_;
  std::optional<Followed> followed_;
  bool is_active_ = false;
  bool is_displaced_ = false;
  Instant next_review_{};
  unsigned spoilt_slots_ = 0;
  unsigned quiet_slots_ = 0;
  Instant quiet_until_{};
  bool had_room_ = true;
  Instant room_known_until_{};
  Outbox<Message> messages_;
};

}  // namespace talkaround::mac
