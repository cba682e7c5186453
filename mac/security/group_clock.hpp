#pragma once

#include <set>

#include "core/random.hpp"
#include "mac/format/frame_shape.hpp"
#include "mac/format/group_time.hpp"
#include "mac/format/upkeep_messages.hpp"

namespace talkaround::mac {

/// A node's copy of its group's time. It runs on the node's samples, catches up with members that
/// are a little ahead, and settles larger differences by a challenge.
class GroupClock {
 public:
  /// Under which key and in which mode to answer.
  struct Way {
    int group = 0;
    bool is_in_cell = false;
    bool is_by_enrolment = false;
  };

  GroupClock(const ClockStart& start, FrameShape frame, Random random);

  /// With the node's first samples, which is when the wall clock was read.
  void handle_start(Instant now);

  GroupTime at(Instant now) const { return base_ + (now - based_at_); }
  /// Whether a burst of this time can be live.
  bool is_current(Instant now, GroupTime time) const;

  void handle_current(Instant now, GroupTime time, NodeId sender);
  /// An authentic burst was turned away for its time. If its sender is live, it will answer.
  void handle_strange(Instant now, Way way);
  void handle_clock(Instant now, GroupTime time, const Clock& clock, Way way);

  std::optional<Instant> poll_deadline() const { return due_; }
  std::optional<std::pair<Clock, Way>> poll_message(Instant now);
  /// Whether it has asked in vain, or cannot ask, so that what it turns away is worth a warning.
  bool has_given_up() const;
  /// Whether it has no time but the one that it drew, and may yet be given one.
  bool is_asking() const { return standing_ == Standing() && !has_given_up(); }

 private:
  void set(Instant now, GroupTime time);

  ClockStart::Trust trust_;
  FrameShape frame_;
  Random random_;
  GroupTime base_;
  Instant based_at_{};
  Standing standing_;
  std::set<NodeId> members_;

  int challenge_ = 0;
  Instant challenge_until_{};
  int answer_ = 0;
  Way way_;
  std::optional<Instant> due_;
  /// Since the air was last calm.
  int messages_sent_ = 0;
  Instant last_sent_{};
};

}  // namespace talkaround::mac
