#pragma once

#include <deque>

#include "core/outbox.hpp"
#include "core/random.hpp"
#include "mac/format/cell_messages.hpp"

namespace talkaround::floor {

/// What a gateway sends: into direct mode, or up to its control node.
using Crossing = std::variant<mac::Message, mac::cell::Outgoing>;

/// One spurt of a talker in direct mode, on its way into a cell. The gateway asks the arbiter in
/// that talker's name, and carries the verdict back.
class InwardCall {
 public:
  InwardCall(NodeId gateway, mac::FrameShape frame, const mac::Voice& first, Random random);

  void handle_voice(Instant now, const mac::Voice& voice);
  void handle_release() { has_ended_ = true; }
  /// Any message of the group's call.
  void handle_downlink(Instant now, const mac::cell::Content& content);
  /// `rival` is who else has the cell's floor, if anyone.
  void advance(Instant now, const std::optional<mac::cell::Taken>& rival, Outbox<Crossing>& out);

  mac::SpurtId spurt() const { return request_.spurt; }
  std::optional<int> uplink_slot() const { return uplink_slot_; }
  /// Nothing is left of it but the repeats of its Release.
  bool is_spent() const { return has_ended_ && (waiting_.empty() || is_turned_away_); }
  bool is_over() const;

 private:
  void ask(const std::optional<mac::cell::Taken>& rival, Outbox<Crossing>& out);
  void send_speech(Instant now, Outbox<Crossing>& out);

  NodeId gateway_;
  mac::FrameShape frame_;
  Random random_;
  mac::cell::Request request_;
  /// Speech waits for the grant, and then stays that late, so that the first word crosses too.
  std::deque<mac::cell::Speech> waiting_;
  mac::NewestFrame newest_frame_;
  std::optional<int> last_sent_;
  /// Set while the arbiter's floor is this talker's.
  std::optional<int> uplink_slot_;
  Instant last_heard_{};
  Instant next_message_{};
  Instant next_frame_{};
  bool is_turned_away_ = false;
  bool is_revoked_ = false;
  bool has_ended_ = false;
  int releases_sent_ = 0;
};

}  // namespace talkaround::floor
