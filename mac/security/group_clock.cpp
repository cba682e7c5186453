#include "mac/security/group_clock.hpp"

#include <utility>

namespace talkaround::mac {
namespace {

constexpr Duration challenge_lifetime = 10s;
// The first of several neighbours to answer spares the rest.
constexpr double answer_spread_frames = 2;
// The wait doubles up to this, so that recordings cannot make a node fill the air.
constexpr Duration longest_wait = 3s;
constexpr int messages_in_vain = 4;

}  // namespace

// A clock that is known to be wrong may show the same time after every start, and so the time of a
// recording. A time drawn by chance matches none.
GroupClock::GroupClock(const ClockStart& start, FrameShape frame, Random random)
    : trust_(start.trust),
      frame_(frame),
      random_(random),
      base_(start.by_wall_clock.value_or(
          GroupTime{static_cast<std::int64_t>(random_() % GroupTime::end)})),
      standing_{start.by_wall_clock.has_value()} {}

void GroupClock::handle_start(Instant now) {
  based_at_ = now;
  if (!standing_.is_from_wall_clock) {
    handle_strange(now, {});
  }
}

void GroupClock::set(Instant now, GroupTime time) {
  base_ = time;
  based_at_ = now;
}

bool GroupClock::is_current(Instant now, GroupTime time) const {
  const Duration lead = time - at(now);
  const bool takes_latest = trust_ == ClockStart::Trust::latest && !standing_.is_from_wall_clock;
  return std::chrono::abs(lead) <= time_window || trust_ == ClockStart::Trust::any ||
         (takes_latest && (members_.empty() || lead > 0s));
}

// A recording is never ahead, so it cannot move the clock.
void GroupClock::handle_current(Instant now, GroupTime time, NodeId sender) {
  const Duration lead = time - at(now);
  if (trust_ != ClockStart::Trust::any && (lead > 0s || lead < -time_window)) {
    set(now, time);
  }
  if (members_.size() + 2 < 1U << member_count_bits && members_.insert(sender).second) {
    standing_.members = std::max(standing_.members, static_cast<int>(members_.size()) + 1);
  }
}

void GroupClock::handle_strange(Instant now, Way way) {
  if (trust_ != ClockStart::Trust::proven) {
    return;
  }
  way_ = way;
  if (now > last_sent_ + 2 * longest_wait) {
    messages_sent_ = 0;
  }
  if (!due_) {
    const Duration wait = std::min(longest_wait, frame_.frames(1 << std::min(messages_sent_, 8)));
    due_ =
        std::max(now, last_sent_ + wait) + frame_.frames(random_.uniform(0, answer_spread_frames));
  }
}

void GroupClock::handle_clock(Instant now, GroupTime time, const Clock& clock, Way way) {
  const Duration lead = time - at(now);
  if (std::chrono::abs(lead) <= time_window) {
    // A neighbour has said what this node was about to.
    if (clock.answer == answer_ && standing_ <= clock.standing) {
      due_.reset();
    }
    return;
  }
  const bool is_live = now < challenge_until_ && clock.answer == challenge_;
  // A withdrawn radio has the enrolment key too, so that moves only a clock that nobody shares.
  if (is_live && (!way.is_by_enrolment || members_.empty()) &&
      std::pair(clock.standing, lead) > std::pair(standing_, Duration())) {
    set(now, time);
    standing_ = clock.standing;
    members_.clear();
    challenge_until_ = now;
    messages_sent_ = 0;
  }
  // After a change, this tells those that kept the old time with it.
  answer_ = clock.challenge;
  handle_strange(now, way);
}

std::optional<std::pair<Clock, GroupClock::Way>> GroupClock::poll_message(Instant now) {
  if (!is_due(due_, now)) {
    return std::nullopt;
  }
  due_.reset();
  ++messages_sent_;
  last_sent_ = now;
  if (now + challenge_lifetime / 2 >= challenge_until_) {
    challenge_ = random_.integer(1, (1 << challenge_bits) - 1);
    challenge_until_ = now + challenge_lifetime;
  }
  const std::pair message(
      Clock{standing_, challenge_, std::exchange(answer_, 0), way_.is_by_enrolment}, way_);
  // With no time at all, it asks a few times before it keeps its own.
  if (is_asking()) {
    handle_strange(now, way_);
  }
  return message;
}

bool GroupClock::has_given_up() const {
  return trust_ != ClockStart::Trust::proven || messages_sent_ >= messages_in_vain;
}

}  // namespace talkaround::mac
