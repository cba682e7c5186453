#pragma once

#include "messaging/alert_board.hpp"
#include "messaging/recipient.hpp"

namespace talkaround::messaging {

/// One node's part in carrying what must arrive: messages, and the records of alerts. It does no
/// I/O, and is the same in direct mode and in a cell.
class Messenger {
 public:
  Messenger(Settings settings, Ports ports, const Memory& memory, const Random& random);
  Messenger(const Messenger&) = delete;
  Messenger& operator=(const Messenger&) = delete;

  /// Returns its serial. The source and the serial that it is given count for nothing.
  int handle_message(Instant now, int group, mac::Datagram datagram) {
    return sender_.send_message(now, group, std::move(datagram));
  }
  AlertBoard& alerts() { return alerts_; }

  void handle_post(Instant now, const mac::GroupPost& heard);
  /// Of any burst of the group.
  void handle_sender(Instant now, int group, NodeId radio, bool is_post);
  void handle_timeout(Instant now);
  /// Gives each message its last outcome.
  void handle_shutdown() { sender_.handle_shutdown(); }
  /// How long the network takes for one post.
  void set_beat(Duration beat) { shared_.turns.set_beat(beat); }

  std::optional<Instant> poll_deadline() const;
  std::optional<mac::GroupPost> poll_outgoing(Instant now);
  std::optional<MessageEvent> poll_event() { return shared_.events.poll(); }
  std::optional<AlertState> poll_alert() { return alerts_.poll_change(); }

 private:
  Shared shared_;
  Sender sender_{shared_};
  AlertBoard alerts_;
  Recipient recipient_;
};

}  // namespace talkaround::messaging
