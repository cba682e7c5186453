#pragma once

#include <map>
#include <vector>

#include "core/outbox.hpp"
#include "floor/settings.hpp"
#include "mac/format/cell_messages.hpp"

namespace talkaround::floor {

/// Decides who talks in one call. A message that it sends to nobody in particular is for all.
class Arbiter {
 public:
  enum class State { idle, taken, pending_revoke, pending_pre_emption };

  static constexpr std::size_t longest_queue = 64;

  Arbiter(Settings settings, mac::FrameShape frame)
      : settings_(std::move(settings)), frame_(frame) {}

  /// `highest` is the requester's configured priority.
  void handle_request(Instant now, mac::cell::Request request, mac::Priority highest);
  void handle_release(Instant now, const mac::cell::Release& release);
  /// Whether the frame is to be passed on.
  bool handle_media(Instant now, mac::SpurtId spurt, int frame);
  void handle_ack(NodeId from);
  void handle_queue_request(const mac::cell::QueueRequest& request);
  void handle_departure(Instant now, NodeId member);

  /// A member that has restarted may use the number of its last spurt again.
  void handle_arrival(NodeId member);
  void handle_timeout(Instant now);

  /// Says again who talks, for a late entrant.
  void announce_talker();

  std::optional<Instant> poll_deadline() const;
  std::optional<mac::cell::Message> poll_message() { return messages_.poll(); }

  State state() const;
  /// With the priority that was granted. Null while the floor is idle.
  const mac::cell::Request* holder() const { return turn_ ? &turn_->request : nullptr; }

 private:
  enum Timer { end_of_media, stop_talking, grace, repeat, timer_count };

  /// One holder's time with the floor.
  struct Turn {
    mac::cell::Request request;
    /// Who must still acknowledge that it has lost the floor to this one.
    NodeId displaced = NodeId::none;
    std::optional<int> newest_frame;
    std::optional<int> last_frame;
    std::optional<mac::cell::RevokeReason> revoked;
    std::optional<mac::cell::Request> successor;
  };

  /// A member's latest spurt that is over.
  struct Past {
    std::optional<int> number;
    Instant ended;
    Instant retry_after;
  };

  void handle_repeated_request(Instant now, mac::SpurtId spurt);
  void pre_empt(Instant now, const mac::cell::Request& request);
  void turn_away(const mac::cell::Request& request);
  void withdraw(NodeId member);
  void grant(Instant now, const mac::cell::Request& request, NodeId displaced);
  void revoke(Instant now, mac::cell::RevokeReason reason);
  void end_turn(Instant now);
  void end_turn_if_complete(Instant now);
  void repeat_messages(Instant now);
  void send_granted(Instant now);
  void send_taken(NodeId to);
  void send_revoke(Instant now);
  void send_positions(std::size_t first);
  bool is_over(Instant now, mac::SpurtId spurt) const;

  Settings settings_;
  mac::FrameShape frame_;
  std::optional<Turn> turn_;
  std::vector<mac::cell::Request> queue_;
  std::map<NodeId, Past> past_;
  std::array<std::optional<Instant>, timer_count> timers_;
  /// Since the floor last changed hands.
  int repeats_ = 0;
  Outbox<mac::cell::Message> messages_;
};

}  // namespace talkaround::floor
