#pragma once

#include <map>

#include "core/outbox.hpp"
#include "mac/messages.hpp"

namespace talkaround::floor {

enum class State {
  idle,
  listening,
  talking,
  /// The key is up, and the speech that was still in the codec is being sent.
  finishing,
};

enum class Ending { release, collision, no_ack, power_off, end_of_run };

struct StateChanged {
  State state;
  /// Who has the floor, if anyone.
  NodeId talker;
};
struct Granted {
  mac::SpurtId spurt;
  /// When the microphone opens.
  Instant from;
};
struct Denied {};
struct Abandoned {};
struct Ended {
  Ending by;
};

using Event = std::variant<StateChanged, Granted, Denied, Abandoned, Ended>;

/// Who may talk when there is no network. A node that has heard no call takes the floor by sending,
/// and keeps it while some listener acknowledges.
class DirectFloor {
 public:
  DirectFloor(NodeId self, mac::Priority priority, mac::FrameShape frame, int first_spurt_number);

  void handle_press(Instant now);
  void handle_release();
  void handle_speech(Instant now, Bytes speech, bool is_last);
  void handle_heard(Instant now, const mac::Heard& heard);
  /// Traffic that the node cannot read still keeps the channel busy.
  void handle_foreign_burst(Instant now);
  void handle_timeout(Instant now);
  void handle_shutdown(Ending reason);

  std::optional<Instant> poll_deadline() const { return deadline_; }
  std::optional<mac::Outgoing> poll_outgoing() { return outgoing_.poll(); }
  std::optional<Event> poll_event() { return events_.poll(); }

  /// The number that the next frame of speech will get.
  int next_frame() const { return next_frame_; }

  /// Whether this speech belongs on the speaker. A last frame has just freed the floor, and does.
  bool lets_through(const mac::Voice& voice) const {
    return is_listening_to(voice.spurt) || (state_ == State::idle && voice.spurt.origin != self_);
  }

 private:
  struct Finished {
    int number;
    Instant at;
  };

  bool has_floor() const { return state_ == State::talking || state_ == State::finishing; }
  bool is_listening_to(mac::SpurtId spurt) const {
    return state_ == State::listening && spurt == spurt_;
  }
  bool is_finished(Instant now, mac::SpurtId spurt) const;
  bool yields_to(const mac::Voice& voice) const;
  void handle_other_spurt(Instant now, const mac::Message& message);
  void listen_to(Instant now, mac::SpurtId spurt);
  void end_own_spurt(Ending reason);
  void settle_waiting_press(Instant now);
  void enter(State state, mac::SpurtId spurt, std::optional<Instant> deadline);

  NodeId self_;
  mac::Priority own_priority_;
  mac::FrameShape frame_;
  int next_spurt_number_;

  State state_ = State::idle;
  mac::SpurtId spurt_;
  /// Unknown while a spurt has been heard of only through Acks.
  std::optional<mac::Priority> spurt_priority_;
  std::optional<Instant> deadline_;
  int next_frame_ = 0;
  bool has_waiting_press_ = false;
  Instant foreign_until_{};
  std::map<NodeId, Finished> finished_;

  Outbox<mac::Outgoing> outgoing_;
  Outbox<Event> events_;
};

}  // namespace talkaround::floor
