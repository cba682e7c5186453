#include "floor/cell/arbiter.hpp"

#include <algorithm>

namespace talkaround::floor {
namespace {

using namespace mac::cell;

// Just longer than a first frame takes to follow its grant.
constexpr double repeat_frames = 2.5;
constexpr int idle_repeats = 2;
constexpr int displaced_repeats = 4;
// A Release can overtake its last frame, by no more than this.
constexpr double straggler_frames = 3;

int whole_seconds(Duration span) {
  return static_cast<int>(std::chrono::ceil<std::chrono::seconds>(span).count());
}

}  // namespace

Arbiter::State Arbiter::state() const {
  if (!turn_) {
    return State::idle;
  }
  if (!turn_->revoked) {
    return State::taken;
  }
  return turn_->successor ? State::pending_pre_emption : State::pending_revoke;
}

bool Arbiter::is_over(Instant now, mac::SpurtId spurt) const {
  const auto past = past_.find(spurt.origin);
  return past != past_.end() && past->second.number == spurt.number &&
         now - past->second.ended < silence_timeout(frame_);
}

void Arbiter::handle_request(Instant now, Request request, mac::Priority highest) {
  request.priority = held_to(request.priority, highest);
  const mac::SpurtId spurt = request.spurt;
  const auto is_this = [&](const Request& each) { return each.spurt == spurt; };
  if (turn_ && (is_this(turn_->request) || (turn_->successor && is_this(*turn_->successor)) ||
                std::ranges::any_of(queue_, is_this))) {
    handle_repeated_request(now, spurt);
    return;
  }
  if (is_over(now, spurt)) {
    messages_.push({Deny{spurt}, spurt.origin});
    return;
  }
  // A gateway asks for a member before it knows the number that the spurt will have.
  if (turn_ && turn_->request.spurt.origin == spurt.origin && !turn_->newest_frame &&
      !turn_->revoked) {
    grant(now, request, turn_->displaced);
    return;
  }
  // A member has one press at a time, so the end of its last one was lost.
  handle_departure(now, spurt.origin);

  if (!is_emergency(request.priority) && past_.contains(spurt.origin) &&
      now < past_.at(spurt.origin).retry_after) {
    messages_.push({Deny{spurt, DenyReason::retry_after}, spurt.origin});
  } else if (!turn_) {
    grant(now, request, NodeId::none);
  } else if (const Request& rival = turn_->successor.value_or(turn_->request);
             interrupts(request.priority, rival.priority, rival.is_permanent)) {
    pre_empt(now, request);
  } else {
    turn_away(request);
  }
}

void Arbiter::handle_repeated_request(Instant now, mac::SpurtId spurt) {
  if (spurt == turn_->request.spurt) {
    send_granted(now);
  } else if (turn_->successor && spurt == turn_->successor->spurt) {
    messages_.push({Ack{spurt}, spurt.origin});
  } else {
    handle_queue_request({spurt});
  }
}

void Arbiter::pre_empt(Instant now, const Request& request) {
  if (!turn_->revoked) {
    revoke(now, RevokeReason::pre_empted);
  }
  if (const std::optional<Request> outranked = std::exchange(turn_->successor, request)) {
    turn_away(*outranked);
  }
  messages_.push({Ack{request.spurt}, request.spurt.origin});
}

void Arbiter::turn_away(const Request& request) {
  if (!settings_.queues || queue_.size() == longest_queue) {
    messages_.push({Deny{request.spurt}, request.spurt.origin});
    return;
  }
  const auto behind =
      std::ranges::upper_bound(queue_, request.priority, std::greater(), &Request::priority);
  const std::size_t position = behind - queue_.begin();
  queue_.insert(behind, request);
  send_positions(position);
}

void Arbiter::handle_queue_request(const QueueRequest& request) {
  const auto found = std::ranges::find(queue_, request.spurt, &Request::spurt);
  QueueStatus status{request.spurt};
  if (found != queue_.end()) {
    status = {request.spurt, found->priority, static_cast<int>(found - queue_.begin()) + 1};
  }
  messages_.push({status, request.spurt.origin});
}

void Arbiter::handle_release(Instant now, const Release& release) {
  const mac::SpurtId spurt = release.spurt;
  if (!turn_ || spurt != turn_->request.spurt) {
    if ((turn_ && turn_->successor && turn_->successor->spurt == spurt) ||
        std::ranges::count(queue_, spurt, &Request::spurt) > 0) {
      withdraw(spurt.origin);
      past_[spurt.origin] = {spurt.number, now};
    }
  } else if (release.names_last_frame) {
    turn_->last_frame = release.last_frame;
    if (!turn_->revoked) {
      timers_[end_of_media] =
          earliest(timers_[end_of_media], now + frame_.frames(straggler_frames));
    }
    end_turn_if_complete(now);
  } else if (!turn_->revoked) {
    end_turn(now);
  }
}

void Arbiter::withdraw(NodeId member) {
  const auto is_members = [member](const Request& each) { return each.spurt.origin == member; };
  if (turn_ && turn_->successor && is_members(*turn_->successor)) {
    turn_->successor.reset();
  }
  if (const auto found = std::ranges::find_if(queue_, is_members); found != queue_.end()) {
    const std::size_t position = found - queue_.begin();
    queue_.erase(found);
    send_positions(position);
  }
}

void Arbiter::handle_departure(Instant now, NodeId member) {
  withdraw(member);
  if (turn_ && turn_->request.spurt.origin == member) {
    end_turn(now);
  }
}

void Arbiter::handle_arrival(NodeId member) {
  if (const auto past = past_.find(member); past != past_.end()) {
    past->second.number.reset();
  }
}

bool Arbiter::handle_media(Instant now, mac::SpurtId spurt, int frame) {
  if (!turn_ || spurt != turn_->request.spurt) {
    messages_.push({Revoke{spurt}, spurt.origin});
    return false;
  }
  if (mac::is_newer_frame(frame, turn_->newest_frame)) {
    turn_->newest_frame = frame;
  }
  if (!turn_->revoked && !turn_->last_frame) {
    timers_[end_of_media] = now + silence_timeout(frame_);
  }
  end_turn_if_complete(now);
  return true;
}

void Arbiter::handle_ack(NodeId from) {
  if (turn_ && turn_->displaced == from) {
    turn_->displaced = NodeId::none;
  }
}

void Arbiter::grant(Instant now, const Request& request, NodeId displaced) {
  turn_ = {request, displaced};
  timers_ = {};
  timers_[end_of_media] = now + silence_timeout(frame_);
  timers_[repeat] = now + frame_.frames(repeat_frames);
  if (!request.is_permanent) {
    timers_[stop_talking] = now + settings_.talk_limit;
  }
  repeats_ = 0;
  if (displaced != NodeId::none) {
    send_taken(displaced);
  }
  send_granted(now);
  announce_talker();
}

// From here on, only the holder's last frame or the grace timer ends the turn.
void Arbiter::revoke(Instant now, RevokeReason reason) {
  turn_->revoked = reason;
  timers_[end_of_media] = timers_[stop_talking] = std::nullopt;
  timers_[grace] = now + settings_.grace;
  timers_[repeat] = now + frame_.frames(repeat_frames);
  send_revoke(now);
}

void Arbiter::end_turn_if_complete(Instant now) {
  if (turn_->last_frame && !mac::is_newer_frame(*turn_->last_frame, turn_->newest_frame)) {
    end_turn(now);
  }
}

void Arbiter::end_turn(Instant now) {
  const Turn ended = *std::exchange(turn_, std::nullopt);
  const mac::SpurtId spurt = ended.request.spurt;
  std::erase_if(past_, [&](const auto& each) {
    return now > each.second.retry_after && now - each.second.ended > silence_timeout(frame_);
  });
  past_[spurt.origin] = {spurt.number, now,
                         ended.revoked == RevokeReason::too_long ? now + settings_.talk_rest : now};
  if (ended.successor) {
    grant(now, *ended.successor, spurt.origin);
  } else if (!queue_.empty()) {
    const Request next = queue_.front();
    queue_.erase(queue_.begin());
    grant(now, next, NodeId::none);
    send_positions(0);
  } else {
    timers_ = {};
    timers_[repeat] = now + frame_.frames(repeat_frames);
    repeats_ = 0;
    messages_.push({Idle()});
  }
}

void Arbiter::handle_timeout(Instant now) {
  if (is_due(earliest(timers_[end_of_media], timers_[grace]), now)) {
    end_turn(now);
  } else if (is_due(timers_[stop_talking], now)) {
    revoke(now, RevokeReason::too_long);
  } else if (is_due(timers_[repeat], now)) {
    repeat_messages(now);
  }
}

void Arbiter::repeat_messages(Instant now) {
  ++repeats_;
  timers_[repeat] = now + frame_.frames(repeat_frames);
  if (!turn_) {
    messages_.push({Idle()});
    timers_[repeat] = repeats_ < idle_repeats ? timers_[repeat] : std::nullopt;
  } else if (turn_->revoked) {
    send_revoke(now);
  } else {
    if (turn_->displaced != NodeId::none && repeats_ <= displaced_repeats) {
      send_taken(turn_->displaced);
    }
    if (!turn_->newest_frame) {
      send_granted(now);
    }
    // This is also how the talker knows that it still has the floor.
    if (repeats_ % 2 == 0) {
      announce_talker();
    }
  }
}

void Arbiter::announce_talker() {
  if (turn_) {
    send_taken(NodeId::none);
  }
}

void Arbiter::send_granted(Instant now) {
  if (turn_->revoked) {
    send_revoke(now);
    return;
  }
  const std::optional<Instant> limit = timers_[stop_talking];
  const mac::SpurtId spurt = turn_->request.spurt;
  messages_.push(
      {mac::cell::Granted{spurt,
                          limit ? std::min(whole_seconds(*limit - now), unlimited_s) : unlimited_s},
       spurt.origin});
}

void Arbiter::send_taken(NodeId to) {
  const Request& holder = turn_->request;
  messages_.push(
      {Taken{holder.spurt, holder.priority, holder.is_permanent, to != NodeId::none}, to});
}

void Arbiter::send_revoke(Instant now) {
  const mac::SpurtId spurt = turn_->request.spurt;
  const auto grace_ms = static_cast<int>(std::max<Duration>(*timers_[grace] - now, 0s) / 1ms);
  const int retry_after_s =
      turn_->revoked == RevokeReason::too_long ? whole_seconds(settings_.talk_rest) : 0;
  messages_.push({Revoke{spurt, *turn_->revoked, grace_ms, retry_after_s}, spurt.origin});
}

void Arbiter::send_positions(std::size_t first) {
  for (std::size_t index = first; index < queue_.size(); ++index) {
    handle_queue_request({queue_[index].spurt});
  }
}

std::optional<Instant> Arbiter::poll_deadline() const {
  std::optional<Instant> deadline;
  for (const std::optional<Instant>& timer : timers_) {
    deadline = earliest(deadline, timer);
  }
  return deadline;
}

}  // namespace talkaround::floor
