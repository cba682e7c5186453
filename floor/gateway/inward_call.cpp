#include "floor/gateway/inward_call.hpp"

#include "core/variants.hpp"
#include "floor/settings.hpp"

namespace talkaround::floor {
namespace {

// Long enough for a set-up and a grace time.
constexpr double longest_backlog_frames = 5;
constexpr Duration least_longest_backlog = 480ms;
constexpr std::pair crossing_repeat_frames{1.5, 3.0};
// A full cell does not empty soon.
constexpr double frames_after_denial = 12;
constexpr int crossing_releases = 3;

}  // namespace

InwardCall::InwardCall(NodeId gateway, mac::FrameShape frame, const mac::Voice& first,
                       Random random)
    : gateway_(gateway),
      frame_(frame),
      random_(random),
      request_{first.spurt, NodeId::none, first.priority, first.is_permanent} {}

void InwardCall::handle_voice(Instant now, const mac::Voice& voice) {
  if (releases_sent_ > 0) {
    return;
  }
  last_heard_ = now;
  if (!newest_frame_.advance(now, voice.frame)) {
    return;
  }
  has_ended_ = has_ended_ || voice.is_last;
  waiting_.push_back({voice.spurt, voice.frame, request_.priority, voice.is_permanent,
                      voice.is_last, voice.is_ending_soon, voice.speech});
  if (std::ssize(waiting_) * frame_.duration >
      std::max(least_longest_backlog, frame_.frames(longest_backlog_frames))) {
    waiting_.pop_front();
  }
}

void InwardCall::handle_downlink(Instant now, const mac::cell::Content& content) {
  namespace cell = mac::cell;
  const auto turn_away = [&](Duration pause) {
    uplink_slot_.reset();
    is_turned_away_ = true;
    next_message_ = now + pause;
  };
  const Overloaded handle{
      [&](const cell::Granted& granted) {
        if (granted.spurt == spurt() && granted.uplink_slot <= frame_.relay_slots) {
          uplink_slot_ = granted.uplink_slot;
          is_turned_away_ = false;
        }
      },
      [&](const cell::Deny& deny) {
        if (deny.spurt == spurt()) {
          turn_away(frame_.frames(
              deny.reason == cell::DenyReason::floor_taken ? 0 : frames_after_denial));
        }
      },
      [&](const cell::QueueStatus& status) {
        if (status.spurt == spurt()) {
          turn_away({});
        }
      },
      [&](const cell::Revoke& revoke) {
        if (revoke.spurt == spurt() && revoke.reason == cell::RevokeReason::not_granted) {
          uplink_slot_.reset();
        } else if (revoke.spurt == spurt() && !std::exchange(is_revoked_, true)) {
          next_message_ = now;
        }
      },
      [&](const cell::Taken& taken) {
        if (uplink_slot_ && taken.spurt.origin != spurt().origin) {
          turn_away({});
        }
      },
      // The slot may be another call's by now.
      [&](const cell::Disconnect&) { uplink_slot_.reset(); }, [](const auto&) {}};
  std::visit(handle, content);
}

void InwardCall::advance(Instant now, const std::optional<mac::cell::Taken>& rival,
                         Outbox<Crossing>& out) {
  if (now - last_heard_ > mac::cell::silence_timeout(frame_)) {
    has_ended_ = true;
    waiting_.clear();
  }
  if (uplink_slot_ && !waiting_.empty() && now >= next_frame_) {
    send_speech(now, out);
  }
  if (now < next_message_ || (uplink_slot_ && !is_revoked_ && !is_spent())) {
    return;
  }
  next_message_ = now + frame_.frames(random_.uniform(crossing_repeat_frames.first,
                                                      crossing_repeat_frames.second));
  if (is_spent()) {
    ++releases_sent_;
    out.push(mac::cell::Outgoing{
        .message = {mac::cell::Release{spurt(), last_sent_.has_value(), last_sent_.value_or(0)}}});
  } else {
    ask(rival, out);
  }
}

void InwardCall::send_speech(Instant now, Outbox<Crossing>& out) {
  next_frame_ = std::max(next_frame_, now - frame_.duration / 2) + frame_.duration;
  last_sent_ = waiting_.front().frame;
  out.push(
      mac::cell::Outgoing{.message = {std::move(waiting_.front())}, .voice_slot = *uplink_slot_});
  waiting_.pop_front();
}

void InwardCall::ask(const std::optional<mac::cell::Taken>& rival, Outbox<Crossing>& out) {
  const bool is_outranked = is_turned_away_ && rival &&
                            interrupts(rival->priority, request_.priority, request_.is_permanent);
  if ((is_revoked_ || is_outranked) && !is_emergency(request_.priority)) {
    const auto above = static_cast<mac::Priority>(std::max(level_of(request_.priority) + 1, 3));
    out.push(mac::FloorRequest{
        .spurt = spurt(), .requester = gateway_, .priority = above, .is_interrupting = true});
  } else if (is_turned_away_ && rival) {
    out.push(mac::Collision{.spurt = spurt(),
                            .winner = rival->spurt,
                            .winner_priority = rival->priority,
                            .is_final = true});
  } else if (!uplink_slot_) {
    out.push(mac::cell::Outgoing{.message = {mac::cell::CallSetup{request_}}});
  }
}

bool InwardCall::is_over() const { return releases_sent_ >= crossing_releases; }

}  // namespace talkaround::floor
