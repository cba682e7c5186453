// The `mcptt` floor while this node has it, or is handing it over.
#include <utility>

#include "floor/mcptt/mcptt_floor.hpp"

namespace talkaround::floor {

using mac::McpttType;

void McpttFloor::take_floor(Instant now, std::optional<McpttType> announcement) {
  const Intent intent = *std::exchange(press_, std::nullopt);
  enter(now, McpttState::has_permission);
  own_.begin(intent);
  arbitrator_ = candidate_ = NodeId::none;
  grantee_.reset();
  if (announcement) {
    write({.type = *announcement, .user = self_, .priority = intent.priority});
  }
  if (!intent.is_permanent) {
    start(McpttTimer::t206, now);
  }
  report(Granted{.spurt = own_.spurt(),
                 .from = now,
                 .lead_in = {},
                 .is_test = false,
                 .keeps_frame_timing = true});
}

void McpttFloor::handle_speech(Instant now, Bytes speech, bool is_last) {
  if (!has_floor()) {
    return;
  }
  const mac::Voice voice = own_.frame_of(std::move(speech), is_last);
  send(voice);
  if (!voice.is_permanent) {
    keyed_until_ = now + frame_.call_timeout();
  }
  if (voice.is_last) {
    end_spurt(now, own_.ending().value_or(Ending::release));
  }
  settle(now);
}

void McpttFloor::handle_request(Instant now, const mac::Mcptt& request) {
  const NodeId requester = request.spurt.origin;
  if (state_ == McpttState::silence && request.user == self_) {
    // In a private call the other party answers, so nobody need wait for silence.
    grant(now, {requester, request.priority});
  } else if (has_floor() && !grantee_) {
    arbitrate(request);
  } else if ((has_floor() || state_ == McpttState::pending_granted) &&
             requester != grantee_->user) {
    write({.type = McpttType::deny, .user = requester});
  }
}

void McpttFloor::arbitrate(const mac::Mcptt& request) {
  const NodeId requester = request.spurt.origin;
  if (request.priority > own_.intent()->priority) {
    own_.stop(Ending::pre_empted);
    grantee_ = {requester, request.priority};
    return;
  }
  const bool may_queue = queues_ && request.queues;
  const bool is_full =
      queue_.position_of(requester) == 0 && std::ssize(queue_.entries()) >= settings_.queue_size;
  if (may_queue && !is_full) {
    queue_.add({requester, request.priority});
    tell_position(requester, false);
  } else {
    write({.type = McpttType::deny, .user = requester, .is_queue_full = may_queue});
  }
}

void McpttFloor::tell_position(NodeId user, bool is_handed_over) {
  if (const int position = queue_.position_of(user); position > 0) {
    write({.type = McpttType::queue_info,
           .user = user,
           .priority = queue_.entries()[position - 1].priority,
           .position = position,
           .is_handed_over = is_handed_over});
  }
}

void McpttFloor::end_spurt(Instant now, Ending reason) {
  own_.end();
  report(Ended{reason, false});
  grantee_ ? grant(now, *grantee_) : pass_floor_on(now);
}

void McpttFloor::pass_floor_on(Instant now) {
  if (queue_.entries().empty()) {
    write({.type = McpttType::release});
    enter(now, McpttState::silence);
  } else {
    grant(now, queue_.entries().front());
  }
}

void McpttFloor::grant(Instant now, Waiting grantee) {
  enter(now, McpttState::pending_granted);
  queue_.remove(grantee.user);
  grantee_ = grantee;
  arbitrator_ = grantee.user;
  talker_priority_ = grantee.priority;
  sendings_ = 0;
  repeat_grant(now);
}

void McpttFloor::repeat_grant(Instant now) {
  if (sendings_++ >= settings_.c205) {
    queue_.entries().empty() ? enter(now, McpttState::silence) : start(McpttTimer::t233, now);
    return;
  }
  write({.type = McpttType::granted, .user = grantee_->user, .priority = grantee_->priority});
  for (const Waiting& waiting : queue_.entries()) {
    tell_position(waiting.user, true);
  }
  start(McpttTimer::t205, now);
}

// Each goes in a slot of its own, and so may come before its Granted or after it.
void McpttFloor::inherit(const mac::Mcptt& info) {
  const NodeId sender = info.spurt.origin;
  if (!info.is_handed_over || info.user == self_ ||
      !(awaits_answer() || (has_floor() && sender == queue_from_))) {
    return;
  }
  if (std::exchange(queue_from_, sender) != sender) {
    queue_.clear();
  }
  if (std::ssize(queue_.entries()) < settings_.queue_size) {
    queue_.add({info.user, info.priority, info.position});
  }
}

}  // namespace talkaround::floor
