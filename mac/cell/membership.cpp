#include "mac/cell/membership.hpp"

#include <algorithm>

namespace talkaround::mac {
namespace {

// An answer is back within this time, unless many others are registering too.
constexpr double answer_frames = 1.5;
// The back-off doubles up to here, which suits a few hundred terminals starting at once.
constexpr int most_doublings = 7;
// How long a press waits for a control node that has not answered yet.
constexpr double joining_frames = 75;

}  // namespace

Membership::Membership(NodeId self, int group_count, int codec, FrameShape frame, Random random)
    : self_(self), codec_(codec), frame_(frame), random_(random), groups_(group_count) {}

void Membership::start_afresh(Instant now) {
  found_ = now;
  lost_at_ = now + cell::silence_timeout(frame_);
  for (Attachment& group : groups_) {
    group = {.next_attempt = now + frame_.frames(random_.uniform(0, 1))};
  }
}

// Once it has joined, only an announcement counts, since nobody outside the cell can forge that.
void Membership::handle_sign_of_control(Instant now) {
  if (!lost_at_) {
    start_afresh(now);
  } else if (!is_joined()) {
    lost_at_ = now + cell::silence_timeout(frame_);
  }
}

void Membership::handle_message(Instant now, NodeId sender, int group,
                                const cell::Message& message) {
  if (const auto* session = std::get_if<cell::Session>(&message.content)) {
    handle_session(*session);
  } else if (const auto* registered = std::get_if<cell::Registered>(&message.content);
             registered != nullptr && message.to == self_) {
    groups_[group].group_number = registered->group_number;
    groups_[group].is_answered = true;
    highest_priority_ = registered->highest_priority;
    if (group == 0) {
      control_ = sender;
      epoch_ = registered->epoch;
    }
  } else if (const auto* announcement = std::get_if<cell::Announcement>(&message.content);
             announcement != nullptr && is_joined() && sender == control_) {
    bearer_ = *announcement;
    lost_at_ = now + cell::silence_timeout(frame_);
    if (std::exchange(epoch_, announcement->epoch) != announcement->epoch) {
      start_afresh(now);
    }
  }
  Attachment& attachment = groups_[group];
  if (attachment.is_answered && has_session()) {
    attachment.is_answered = false;
    attachment.attempts = 0;
    attachment.next_attempt =
        now + from_seconds(to_seconds(renewal_interval) * random_.uniform(0.5, 1));
  }
}

void Membership::handle_session(const cell::Session& session) {
  if (session.codec != codec_ || session.part >= cell::session_parts) {
    return;
  }
  std::ranges::copy(session.key, &key_.bytes.at(session.part * sizeof(Octets)));
  parts_received_ |= 1U << session.part;
  if (has_session()) {
    new_key_ = key_;
  }
}

void Membership::hurry(Instant now) {
  groups_[0].next_attempt =
      std::min(groups_[0].next_attempt, now + frame_.frames(random_.uniform(answer_frames, 4)));
}

void Membership::forget_control() {
  lost_at_.reset();
  control_ = NodeId::none;
  parts_received_ = 0;
  bearer_ = {};
}

void Membership::handle_timeout(Instant now) {
  if (is_due(lost_at_, now)) {
    forget_control();
  }
  for (int index = 0; lost_at_ && index < std::ssize(groups_); ++index) {
    if (Attachment& group = groups_[index]; now >= group.next_attempt) {
      outgoing_.push({index, {cell::Register()}});
      const int spread_frames = 1 << std::min(++group.attempts, most_doublings);
      group.next_attempt = now + frame_.frames(answer_frames + random_.uniform(0, spread_frames));
    }
  }
}

void Membership::handle_shutdown() {
  for (int index = 0; is_joined() && index < std::ssize(groups_); ++index) {
    outgoing_.push({index, {cell::Register{.is_leaving = true}}});
  }
  forget_control();
}

std::optional<Instant> Membership::poll_deadline() const {
  if (!lost_at_) {
    return std::nullopt;
  }
  return earliest(lost_at_, std::ranges::min(groups_, {}, &Attachment::next_attempt).next_attempt);
}

bool Membership::is_joining(Instant now) const {
  return lost_at_ && !is_joined() && now < found_ + frame_.frames(joining_frames);
}

std::optional<int> Membership::group_numbered(int group_number) const {
  const auto found = std::ranges::find(groups_, group_number, &Attachment::group_number);
  return found == groups_.end() ? std::nullopt : std::optional<int>(found - groups_.begin());
}

bool Membership::is_stream(int voice_slot) const {
  return voice_slot >= bearer_.first_stream_slot &&
         voice_slot < bearer_.first_stream_slot + bearer_.streams;
}

}  // namespace talkaround::mac
