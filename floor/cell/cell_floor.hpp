#pragma once

#include "core/outbox.hpp"
#include "core/random.hpp"
#include "floor/cell/connected_calls.hpp"
#include "floor/events.hpp"
#include "floor/settings.hpp"
#include "floor/spurt_numbers.hpp"

namespace talkaround::floor {

/// A participant's side of the floor under an arbiter. It repeats itself until it is answered, and
/// talks only while the arbiter keeps saying that it may.
class CellFloor {
 public:
  CellFloor(NodeId self, Settings settings, mac::FrameShape frame, Random random);

  void handle_press(Instant now, const Intent& intent);
  void handle_release(Instant now);
  /// As a release, but it also ends the calls that this participant is in.
  void handle_clear(Instant now);
  void handle_speech(Instant now, Bytes speech, bool is_last);
  void handle_message(Instant now, int group, const mac::cell::Message& message);
  void handle_timeout(Instant now);
  void handle_shutdown(Instant now, Ending reason);

  /// Takes back a press that has had no answer, for another mode to serve.
  std::optional<Intent> take_back_press();

  std::optional<Instant> poll_deadline() const;
  std::optional<mac::cell::Outgoing> poll_outgoing() { return outgoing_.poll(); }
  std::optional<Event> poll_event() { return events_.poll(); }

  int next_frame() const { return own_ ? own_->next_frame : 0; }
  std::optional<int> uplink_slot() const {
    return own_ ? std::optional(own_->uplink_slot) : std::nullopt;
  }
  bool has_unanswered_press() const { return press_ && !press_->is_acknowledged; }
  bool is_open_to(const Intent& intent) const;
  bool lets_through(int group, const mac::cell::Message& message) const;

 private:
  struct Press {
    Intent intent;
    mac::SpurtId spurt;
    Instant next_try{};
    Instant gives_up_at{};
    /// The arbiter has it in hand, so it is repeated only now and then.
    bool is_acknowledged = false;
    bool is_queued = false;
  };

  struct OwnSpurt {
    Intent intent;
    mac::SpurtId spurt;
    int uplink_slot;
    Instant confirmed;
    std::optional<Instant> warns_at;
    int next_frame = 0;
    std::optional<int> last_frame;
    bool is_released = false;
    bool clears_call = false;
    /// Set by a Revoke.
    std::optional<Instant> stops_at;
    Ending stopped_by = Ending::release;
    /// What the user was hearing in another call, and chose to leave by pressing the key.
    std::optional<mac::SpurtId> talks_over;
  };

  /// A Release that is repeated until the floor is seen to have moved on.
  struct Farewell {
    CallKey call;
    mac::cell::Release release;
    Instant next_try{};
    int tries = 0;
  };

  void handle(Instant now, CallKey call, const mac::cell::Granted& granted);
  void handle(Instant now, CallKey call, const mac::cell::Taken& taken);
  void handle(Instant now, CallKey call, const mac::cell::Revoke& revoke);
  void handle(Instant now, CallKey call, const mac::cell::Deny& deny);
  void handle(Instant now, CallKey call, const mac::cell::Ack& ack);
  void handle(Instant now, CallKey call, const mac::cell::QueueStatus& status);
  void handle(Instant now, CallKey call, const mac::cell::Disconnect& disconnect);
  void handle(Instant now, CallKey call, const mac::cell::Idle& idle);
  void handle(Instant now, CallKey call, const mac::cell::Speech& speech);
  void handle(Instant /*now*/, CallKey /*call*/, const auto& /*content*/) {}

  void settle(Instant now);
  void serve_press(Instant now);
  void wait_patiently(Instant now);
  void answer(Answer answer);
  void end_spurt(Ending reason);
  void send(CallKey call, mac::cell::Content content, int voice_slot = 0);
  bool is_connected(const Intent& intent) const;
  std::optional<mac::SpurtId> interrupter_of(const Intent& intent) const;
  bool must_yield() const;

  NodeId self_;
  Settings settings_;
  mac::FrameShape frame_;
  Random random_;
  ConnectedCalls calls_;
  SpurtNumbers spurt_numbers_;
  std::optional<Press> press_;
  std::optional<OwnSpurt> own_;
  std::vector<Farewell> farewells_;
  Instant last_settled_{};
  mac::SpurtId warned_of_;
  StateChanged announced_{State::idle, NodeId::none};
  Outbox<mac::cell::Outgoing> outgoing_;
  Outbox<Event> events_;
};

}  // namespace talkaround::floor
