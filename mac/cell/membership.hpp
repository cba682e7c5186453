#pragma once

#include <vector>

#include "core/outbox.hpp"
#include "core/random.hpp"
#include "mac/format/cell_messages.hpp"
#include "mac/security/group_key.hpp"

namespace talkaround::mac {

/// A terminal's place in a cell: it registers, attaches to its groups, learns the bearer's key and
/// streams, and notices when the control node is gone.
class Membership {
 public:
  /// A terminal registers again this often, or the control node forgets it.
  static constexpr Duration renewal_interval = 30s;

  Membership(NodeId self, int group_count, int codec, FrameShape frame, Random random);

  /// A downlink burst, which may be one that the terminal cannot open.
  void handle_sign_of_control(Instant now);
  void handle_message(Instant now, NodeId sender, int group, const cell::Message& message);

  /// Someone waits to talk, so the next attempt to register goes soon.
  void hurry(Instant now);
  /// The control node does not hear this terminal, or is on another frequency.
  void forget_control();
  void handle_timeout(Instant now);
  void handle_shutdown();

  std::optional<Instant> poll_deadline() const;
  std::optional<cell::Outgoing> poll_outgoing() { return outgoing_.poll(); }
  std::optional<GroupKey> poll_bearer_key() { return std::exchange(new_key_, std::nullopt); }

  bool senses_control() const { return lost_at_.has_value(); }
  bool is_joined() const { return control_ != NodeId::none && has_session(); }
  /// Whether it has lately found a control node, and may be about to join it.
  bool is_joining(Instant now) const;
  NodeId control() const { return control_; }
  Priority highest_priority() const { return highest_priority_; }

  /// The group's place in the terminal's own list.
  std::optional<int> group_numbered(int group_number) const;
  bool is_stream(int voice_slot) const;

 private:
  struct Attachment {
    std::optional<int> group_number;
    Instant next_attempt{};
    int attempts = 0;
    bool is_answered = false;
  };

  bool has_session() const { return parts_received_ == (1U << cell::session_parts) - 1; }
  void handle_session(const cell::Session& session);
  void start_afresh(Instant now);

  NodeId self_;
  int codec_;
  FrameShape frame_;
  Random random_;
  std::vector<Attachment> groups_;
  /// Since when, and until when, there has been a sign of a control node.
  Instant found_{};
  std::optional<Instant> lost_at_;
  NodeId control_ = NodeId::none;
  int epoch_ = 0;
  Priority highest_priority_ = Priority::normal;
  GroupKey key_;
  unsigned parts_received_ = 0;
  std::optional<GroupKey> new_key_;
  cell::Announcement bearer_;
  Outbox<cell::Outgoing> outgoing_;
};

}  // namespace talkaround::mac
