#pragma once

#include "flowgraphs/node.hpp"
#include "flowgraphs/transceiver.hpp"
#include "messaging/messenger.hpp"

namespace talkaround::flowgraphs {

/// A messenger, plugged into a terminal or a control node.
class MailRoom {
 public:
  using OrderHandler = decltype(messaging::Ports::obey);

  /// The settings, the ports and the transceiver must outlive it.
  MailRoom(const NodeSettings& settings, const NodePorts& ports, Transceiver& transceiver,
           OrderHandler obey, const messaging::Memory& memory, const Random& random);

  void perform(Instant now, const command::Send& send);
  void perform(Instant now, const command::Alert& alert);
  void perform(Instant now, const command::Withdraw& withdraw) {
    messenger_.withdraw(now, withdraw.group, withdraw.radio);
  }
  void handle_post(Instant now, const mac::GroupPost& heard) { messenger_.handle_post(now, heard); }
  /// Of a radio, and not of a control node.
  void handle_heard(Instant now, const mac::SignedParcel& heard);
  void handle_own_speech(Instant now, bool is_last) { messenger_.handle_speech(now, is_last); }
  void handle_unopened(Instant now) { messenger_.handle_unopened(now); }
  void handle_shutdown() { messenger_.handle_shutdown(); }

  /// How long the network now takes for one post.
  void set_beat(Duration beat) { messenger_.set_beat(beat); }
  void set_in_cell(bool is_in_cell) { messenger_.set_in_cell(is_in_cell); }

  std::optional<Instant> poll_deadline() const { return messenger_.poll_deadline(); }
  std::optional<mac::GroupPost> poll_outgoing(Instant now);
  std::optional<messaging::MessageEvent> poll_event();
  std::optional<messaging::AlertState> poll_alert() { return messenger_.poll_alert(); }

 private:
  void follow(const messaging::WithdrawalState& state);

  mac::Keyring& keyring_;
  /// By group, the newest that the keyring has been given.
  std::map<int, mac::GroupKey> keys_given_;
  messaging::Messenger messenger_;
};

/// Where others need signalling slots too, in a call or a cell, posts leave them half.
constexpr Duration shared_beat(mac::FrameShape frame) {
  constexpr double slots_a_beat = 6;
  return frame.frames(std::max(1.0, slots_a_beat / frame.signalling_slots));
}

}  // namespace talkaround::flowgraphs
