#pragma once

#include <functional>
#include <memory>

#include "core/footprint.hpp"
#include "core/outbox.hpp"
#include "core/random.hpp"
#include "floor/events.hpp"

namespace talkaround::floor {

/// Decides who may talk when there is no network. Messages that travel back to a talker leave here
/// without a next hop, which is the relay's to fill in.
class Floor {
 public:
  virtual ~Floor() = default;

  virtual void handle_press(Instant now, const Intent& intent) = 0;
  virtual void handle_release(Instant now) = 0;
  /// After the last frame of speech it is called on, once a frame, until the spurt has ended.
  virtual void handle_speech(Instant now, Bytes speech, bool is_last) = 0;
  virtual void handle_heard(Instant now, const mac::Heard& heard) = 0;
  /// Traffic that is not of this group's direct mode.
  virtual void handle_foreign_burst(Instant now) = 0;
  virtual void handle_timeout(Instant now) = 0;
  virtual void handle_shutdown(Instant now, Ending reason) = 0;

  /// Whether such traffic leaves a voice slot free.
  void set_room(bool has_room) { has_room_ = has_room; }
  /// Whether this node could carry one talker's speech to another's listeners.
  virtual void set_relaying(bool /*can_relay*/) {}

  /// Due at once until the first call of `handle_timeout`.
  virtual std::optional<Instant> poll_deadline() const = 0;
  virtual void add_to(Footprint& /*footprint*/) const {}
  std::optional<mac::Outgoing> poll_outgoing() { return outgoing_.poll(); }
  std::optional<Event> poll_event() { return events_.poll(); }

  virtual bool has_floor() const = 0;
  /// Whether someone is talking or waiting who will stop by and by, or was a moment ago.
  virtual bool is_in_keyed_call(Instant now) const = 0;
  virtual bool is_open_to(Instant now, const Intent& intent) const = 0;
  /// When a listener last answered the node's own keyed spurt, if one has and the floor cares.
  virtual std::optional<Instant> last_acknowledged() const { return std::nullopt; }
  /// The number that the next frame of speech will get.
  virtual int next_frame() const = 0;
  /// Whether this speech belongs on the speaker.
  virtual bool lets_through(Instant now, const mac::Voice& voice) const = 0;
  /// Whether the spurt has lost to another, and so is not worth relaying.
  virtual bool is_beaten(Instant /*now*/, mac::SpurtId /*spurt*/) const { return false; }

 protected:
  bool has_room() const { return has_room_; }
  void send(const mac::Message& message) { outgoing_.push({message}); }
  void report(const Event& event) { events_.push(event); }
  /// Reports it if it is news.
  void announce(StateChanged state) {
    if (state != announced_) {
      report(announced_ = state);
    }
  }

 private:
  bool has_room_ = false;
  StateChanged announced_{State::idle, NodeId::none};
  Outbox<mac::Outgoing> outgoing_;
  Outbox<Event> events_;
};

struct Settings;

using FloorMaker = std::function<std::unique_ptr<Floor>(NodeId self, const Settings& settings,
                                                        mac::FrameShape frame, Random random)>;

}  // namespace talkaround::floor
