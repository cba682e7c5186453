#pragma once

#include "core/outbox.hpp"
#include "core/random.hpp"
#include "floor/events.hpp"
#include "floor/heard_calls.hpp"
#include "floor/request_queue.hpp"
#include "floor/settings.hpp"

namespace talkaround::floor {

/// Who may talk when there is no network. A node that has heard no call takes the floor by sending,
/// and keeps it while some listener acknowledges. Messages that travel back to a talker leave here
/// without a next hop, which is the relay's to fill in.
class DirectFloor {
 public:
  DirectFloor(NodeId self, Settings settings, mac::FrameShape frame, Random random);

  void handle_press(Instant now, const Intent& intent);
  void handle_release(Instant now);
  void handle_speech(Instant now, Bytes speech, bool is_last);
  void handle_heard(Instant now, const mac::Heard& heard);
  /// Traffic that the node cannot read still keeps the channel busy.
  void handle_foreign_burst(Instant now) { foreign_until_ = now + frame_.call_timeout(); }
  void handle_timeout(Instant now);
  void handle_shutdown(Instant now, Ending reason);

  /// Due at once until the first call of `handle_timeout`.
  std::optional<Instant> poll_deadline() const;
  std::optional<mac::Outgoing> poll_outgoing() { return outgoing_.poll(); }
  std::optional<Event> poll_event() { return events_.poll(); }

  bool has_floor() const { return own_.has_value(); }

  /// Whether someone is talking or waiting who will stop by and by, or was a moment ago.
  bool is_in_keyed_call(Instant now) const { return now < keyed_until_; }
  bool is_open_to(Instant now, const Intent& intent) const;

  /// The number that the next frame of speech will get.
  int next_frame() const { return own_ ? own_->next_frame : 0; }

  /// Whether this speech belongs on the speaker. A last frame has just freed the floor, and does.
  bool lets_through(Instant now, const mac::Voice& voice) const;

 private:
  struct OwnSpurt {
    Call call;
    RequestQueue queue;
    NodeId callee;
    Instant ack_deadline;
    /// A real spurt's talk-time limit, or a test spurt's planned end.
    Instant ends_at;
    Instant next_taken;
    Instant next_calling;
    /// Set only in a test spurt, which has no microphone to pace it.
    std::optional<Instant> next_test_frame;
    int next_frame = 0;
    bool is_released = false;
    /// Why the next frame will be the last.
    std::optional<Ending> cut_by;
    NodeId interrupted_by = NodeId::none;
  };

  /// A key that is down without the floor.
  struct Press {
    Instant at;
    Intent intent;
    Instant next_request{};
    /// The spurt that was last asked, and since when.
    std::optional<mac::SpurtId> asked;
    Instant asked_since{};
    bool is_interrupting = false;
    bool is_queued = false;
  };

  // In direct_floor.cpp.
  void handle_about_own_spurt(Instant now, const mac::Heard& heard);
  void handle_calling(Instant now, const mac::Calling& calling);
  void handle_about_other_spurt(Instant now, const mac::Heard& heard);
  void settle(Instant now);
  bool has_keyed_call() const;
  void settle_collisions(Instant now);
  void warn(mac::SpurtId spurt);
  void announce_state();

  // In own_spurt.cpp.
  void begin_spurt(Instant now, const Intent& intent, bool is_test);
  void call_callee(Instant now);
  void send_frame(Instant now, Bytes speech, bool is_last);
  void end_spurt(Instant now, Ending reason);
  void keep_alive(Instant now);
  Duration talk_time_left(Instant now) const;

  // In waiting_press.cpp.
  void serve_press(Instant now);
  bool is_turn_to_talk(Instant now) const;
  void ask_talker(Instant now, const Call& call);
  void answer(Answer answer);

  NodeId self_;
  Settings settings_;
  mac::FrameShape frame_;
  Random random_;
  HeardCalls calls_;
  std::optional<OwnSpurt> own_;
  std::optional<Press> press_;

  int next_spurt_number_;
  std::optional<Instant> last_talked_;
  Duration talk_time_left_{};
  std::optional<Instant> last_own_end_;
  Instant foreign_until_{};
  /// After a handover: until when the floor is kept, and for whom if that was heard.
  Instant reserved_until_{};
  NodeId reserved_for_ = NodeId::none;
  Instant last_busy_{};
  Instant keyed_until_{};
  Instant next_collision_notice_{};
  std::optional<Instant> next_test_;
  Instant last_settled_{};
  /// The individual call that is for this node, and until when.
  mac::SpurtId called_by_;
  Instant called_until_{};
  mac::SpurtId warned_of_;
  StateChanged announced_{State::idle, NodeId::none};

  Outbox<mac::Outgoing> outgoing_;
  Outbox<Event> events_;
};

}  // namespace talkaround::floor
