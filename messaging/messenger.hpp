#pragma once

#include "messaging/alert_board.hpp"
#include "messaging/digests.hpp"
#include "messaging/key_desk.hpp"
#include "messaging/position_board.hpp"
#include "messaging/recipient.hpp"

namespace talkaround::messaging {

/// One node's part in carrying what must arrive: messages, and the records of alerts, positions and
/// withdrawals. It does no I/O, and is the same in direct mode and in a cell.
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
  /// It does nothing where there is an `objection_to_withdrawing`.
  void withdraw(Instant now, int group, NodeId radio);

  void handle_post(Instant now, const mac::GroupPost& heard);
  /// Of any burst of the group.
  void handle_sender(Instant now, int group, NodeId radio, bool is_post);
  /// A frame of direct mode that the node has heard or spoken.
  void handle_speech(Instant now, bool is_last) { positions_.handle_speech(now, is_last); }
  /// A burst that none of the node's keys opens.
  void handle_unopened(Instant now);
  void handle_timeout(Instant now);
  /// Gives each message its last outcome.
  void handle_shutdown() { sender_.handle_shutdown(); }
  /// How long the network takes for one post.
  void set_beat(Duration beat) { shared_.turns.set_beat(beat); }

  void set_in_cell(bool is_in_cell) { shared_.is_in_cell = is_in_cell; }

  std::optional<Instant> poll_deadline() const;
  std::optional<mac::GroupPost> poll_outgoing(Instant now);
  std::optional<MessageEvent> poll_event() { return shared_.events.poll(); }
  std::optional<AlertState> poll_alert() { return alerts_.poll_change(); }

 private:
  std::vector<mac::Record> records_of(Instant now, int group) const;
  void handle_change(Instant now, int group);
  void handle_digest(Instant now, int group, const mac::Digest& digest);
  KeyDesk* key_desk_of(int group);

  Shared shared_;
  Sender sender_{shared_};
  AlertBoard alerts_;
  PositionBoard positions_;
  Recipient recipient_;
  /// These two are by group.
  std::vector<Digests> digests_;
  std::map<int, KeyDesk> key_desks_;
};

}  // namespace talkaround::messaging
