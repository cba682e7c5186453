#pragma once

#include "floor/direct/backlog.hpp"
#include "floor/direct/direct_states.hpp"
#include "floor/direct/request_queue.hpp"
#include "floor/heard_calls.hpp"
#include "floor/settings.hpp"
#include "floor/spurt_numbers.hpp"
#include "floor/timers.hpp"

namespace talkaround::floor {

/// The `acknowledged` floor. A node that has heard no call takes the floor by sending, and keeps it
/// while some listener acknowledges.
class DirectFloor : public Floor {
 public:
  DirectFloor(NodeId self, Settings settings, mac::FrameShape frame, Random random);
  DirectFloor(const DirectFloor&) = delete;
  DirectFloor& operator=(const DirectFloor&) = delete;

  void handle_press(Instant now, const Intent& intent) override;
  void handle_release(Instant now) override;
  void handle_speech(Instant now, Bytes speech, bool is_last) override;
  void handle_heard(Instant now, const mac::Heard& heard) override;
  void handle_foreign_burst(Instant now) override { timers_.start(Timer::foreign, now); }
  void set_relaying(bool can_relay) override { calls_.set_relaying(can_relay); }
  void handle_timeout(Instant now) override;
  void handle_shutdown(Instant now, Ending reason) override;

  std::optional<Instant> poll_deadline() const override;
  void add_to(Footprint& footprint) const override {
    footprint.add(*this);
    calls_.add_to(footprint);
  }

  bool has_floor() const override { return state() >= DirectState::talking; }
  bool is_in_keyed_call(Instant now) const override {
    return timers_.is_running(Timer::keyed, now);
  }
  bool is_open_to(Instant now, const Intent& intent) const override;
  std::optional<Instant> last_acknowledged() const override {
    return state() == DirectState::talking && !own_->call.is_permanent ? own_->last_acknowledged
                                                                       : std::nullopt;
  }
  int next_frame() const override { return has_floor() ? own_->backlog.next_number() : 0; }
  bool lets_through(Instant now, const mac::Voice& voice) const override {
    // A held press gets the floor with the last frame of the call before.
    return (!has_floor() || (voice.is_last && !own_->has_sent)) &&
           calls_.is_to_be_played(now, voice);
  }

  bool is_beaten(Instant now, mac::SpurtId spurt) const override {
    return calls_.is_beaten(now, spurt);
  }

  StateMachine<transitions>::Rows transitions_taken() const { return machine_.taken(); }

 private:
  /// Exists in the states that have the floor.
  struct OwnSpurt {
    Call call;
    RequestQueue queue;
    NodeId callee;
    Backlog backlog;
    bool has_sent = false;
    bool is_released = false;
    std::optional<Instant> last_acknowledged;
    bool has_lost_contact = false;
    /// Why the next frame will be the last.
    std::optional<Ending> cut_by;
    NodeId interrupted_by = NodeId::none;
  };

  /// Exists while waiting, and for a press that comes while the node is finishing or testing.
  struct Press {
    Instant at;
    Intent intent;
    /// The spurt that was last asked.
    std::optional<mac::SpurtId> asked;
    bool is_interrupting = false;
    bool is_queued = false;
    /// Set while it is only being held, and would otherwise be denied for this.
    std::optional<mac::cell::DenyReason> obstacle;
    int position = 0;
  };

  // In direct_floor.cpp.
  DirectState state() const { return machine_.state(); }
  void enter_state_without_floor();
  void handle_about_own_spurt(Instant now, const mac::Heard& heard);
  void handle_about_other_spurt(Instant now, const mac::Heard& heard);
  void handle_request(Instant now, const mac::FloorRequest& request);
  void answer_caller(Instant now, const mac::Heard& heard);
  void settle(Instant now);
  bool is_air_full(Instant now, mac::Priority priority) const;
  bool has_keyed_call() const;
  bool must_meet(const Call& rival) const;
  void await_listeners(Instant now);
  void settle_collisions(Instant now);
  void handle_collision(Instant now, const mac::Collision& collision);
  void concede(Instant now);
  void warn(mac::SpurtId spurt);
  void announce_state();

  // In own_spurt.cpp.
  void begin_spurt(Instant now, const Intent& intent, DirectState entered);
  void call_callee(Instant now);
  void handle_ack(Instant now);
  void handle_missing_ack(Instant now);
  void cut_short(Ending reason);
  void send_frame(Instant now, Bytes speech, bool is_last);
  /// `winner` is set if it has lost a collision.
  void end_spurt(Instant now, Ending reason, NodeId winner = NodeId::none);
  void reserve_for(Instant now, NodeId next);
  void keep_alive(Instant now);
  Duration talk_time_left(Instant now, const Intent& intent) const;

  // In waiting_press.cpp.
  void serve_press(Instant now);
  bool is_turn_to_talk(Instant now) const;
  void ask_talker(Instant now, const Call& call);
  void answer(Answer answer);
  void deny(mac::cell::DenyReason reason);

  NodeId self_;
  Settings settings_;
  mac::FrameShape frame_;
  Random random_;

  StateMachine<transitions> machine_;
  Timers timers_;
  HeardCalls calls_;
  std::optional<OwnSpurt> own_;
  std::optional<Press> press_;

  SpurtNumbers spurt_numbers_;
  /// Counts while the rest timer runs.
  Duration talk_time_left_{};
  std::optional<Instant> last_own_end_;
  /// Counts while the reservation timer runs. None if the name was not heard.
  NodeId reserved_for_ = NodeId::none;
  mac::SpurtId warned_of_;
  /// Of a spurt that has lost a collision, until it is sent.
  std::optional<mac::Release> concession_;
};

}  // namespace talkaround::floor
