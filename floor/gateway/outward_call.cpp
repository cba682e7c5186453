#include "floor/gateway/outward_call.hpp"

#include "core/variants.hpp"
#include "floor/timers.hpp"

namespace talkaround::floor {
namespace {

constexpr double passed_request_frames = 1.5;

}  // namespace

void OutwardCall::handle_speech(Instant now, const mac::cell::Speech& speech,
                                Outbox<Crossing>& out) {
  if (speech.spurt != spurt_) {
    end(out);
  } else if (is_handed_over_) {
    return;
  }
  is_handed_over_ = false;
  if (!std::exchange(is_going_on_, true)) {
    last_answered_ = now;
  }
  spurt_ = speech.spurt;
  last_speech_ = now;
  out.push(mac::Voice{.spurt = speech.spurt,
                      .frame = speech.frame,
                      .priority = speech.priority,
                      .is_last = speech.is_last,
                      .is_ending_soon = speech.is_ending_soon,
                      .speech = speech.speech,
                      .is_permanent = speech.is_permanent});
  if (speech.is_last) {
    end(out);
  }
}

void OutwardCall::end(Outbox<Crossing>& out) {
  if (std::exchange(is_going_on_, false)) {
    out.push(mac::Release{spurt_});
  }
}

void OutwardCall::handle_heard(Instant now, const mac::Message& message, Outbox<Crossing>& out) {
  if (spurt_of(message) != spurt_) {
    return;
  }
  last_answered_ = now;
  const auto* request = std::get_if<mac::FloorRequest>(&message);
  if (request == nullptr) {
    return;
  }
  // The spurt's number is not known until its speech comes, and the arbiter then takes that.
  const mac::SpurtId asked{request->requester, 0};
  if (request->is_withdrawn) {
    out.push(mac::cell::Outgoing{.message = {mac::cell::Release{asked}}});
    requesters_.erase(request->requester);
  } else if (is_going_on_ && now >= requesters_[request->requester]) {
    requesters_[request->requester] = now + frame_.frames(passed_request_frames);
    out.push(mac::cell::Outgoing{
        .message = {mac::cell::Request{asked, NodeId::none, request->priority}}});
  }
}

void OutwardCall::handle_downlink(const mac::cell::Content& content, Outbox<Crossing>& out) {
  namespace cell = mac::cell;
  const Overloaded handle{
      [&](const cell::QueueStatus& status) {
        if (status.position > 0 && requesters_.contains(status.spurt.origin)) {
          out.push(mac::QueuePlace{spurt_, status.spurt.origin, status.position});
        }
      },
      [&](const cell::Granted& granted) { hand_over(granted.spurt.origin, out); },
      // It will have the floor after the grace time, through which the gateway can hold its speech.
      [&](const cell::Ack& ack) { hand_over(ack.spurt.origin, out); },
      [&](const cell::Disconnect&) { end(out); }, [](const auto&) {}};
  std::visit(handle, content);
}

void OutwardCall::hand_over(NodeId next, Outbox<Crossing>& out) {
  if (requesters_.erase(next) > 0) {
    is_going_on_ = false;
    is_handed_over_ = true;
    out.push(mac::Release{spurt_, next});
  }
}

void OutwardCall::handle_timeout(Instant now, Outbox<Crossing>& out) {
  if (now - last_speech_ > frame_.call_timeout()) {
    end(out);
  }
}

bool OutwardCall::reaches_nobody(Instant now) const {
  return is_going_on_ && now - last_answered_ > rule_of(Timer::ack).length(frame_);
}

}  // namespace talkaround::floor
