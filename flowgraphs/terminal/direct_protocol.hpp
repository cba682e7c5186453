#pragma once

#include "floor/settings.hpp"
#include "relay/router.hpp"

namespace talkaround::flowgraphs {

/// The floor and the relay of one node in direct mode, joined up. It does no I/O.
class DirectProtocol {
 public:
  using Output = std::variant<floor::Event, relay::Event, mac::Outgoing, mac::Copy>;

  DirectProtocol(NodeId self, const floor::Settings& floor, const relay::Settings& relay,
                 mac::FrameShape frame, const Random& random);

  void handle_press(Instant now, const floor::Intent& intent) { floor_->handle_press(now, intent); }
  void handle_release(Instant now) { floor_->handle_release(now); }
  void handle_speech(Instant now, Bytes speech, bool is_last) {
    floor_->handle_speech(now, std::move(speech), is_last);
  }
  void handle_heard(Instant now, const mac::Heard& heard);
  /// One that belongs to no call, and travels as copies.
  void handle_other_burst(Instant now, NodeId sender, double margin_db, int voice_slot, int step) {
    may_relay_ = true;
    router_.handle_other_burst(now, sender, margin_db, voice_slot, step);
  }
  void handle_foreign_burst(Instant now) { floor_->handle_foreign_burst(now); }
  void set_room(bool has_room) { floor_->set_room(has_room); }
  /// A message from outside the floor, which may need its next hop.
  void send(Instant now, mac::Message message) { router_.handle_own(now, {std::move(message)}); }
  void handle_tick(Instant now);
  void handle_shutdown(Instant now, floor::Ending reason);

  std::optional<Instant> poll_deadline() const {
    return earliest(floor_->poll_deadline(), router_.poll_deadline());
  }

  /// Events come before the messages that follow from them.
  std::optional<Output> poll_output(Instant now);

  const floor::Floor& floor() const { return *floor_; }
  const relay::Router& router() const { return router_; }

 private:
  bool is_in_vain(Instant now, const mac::Message& message) const;

  std::unique_ptr<floor::Floor> floor_;
  relay::Router router_;
  /// Of the burst that has just been heard.
  bool may_relay_ = false;
};

}  // namespace talkaround::flowgraphs
