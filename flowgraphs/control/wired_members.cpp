#include "flowgraphs/control/wired_members.hpp"

#include "core/variants.hpp"
#include "mac/format/cell_fields.hpp"

namespace talkaround::flowgraphs {

namespace cell = mac::cell;

WiredMembers::WiredMembers(const NodeSettings& settings, CallControl& control, wire::Wire& wire,
                           NodeEventHandler on_event)
    : settings_(settings), control_(control), wire_(wire), on_event_(std::move(on_event)) {}

void WiredMembers::tell_arbiter(Instant now, int group, NodeId user, const cell::Content& content) {
  on_event_(now, WiredMessage{user, group, {content}});
  control_.handle_message(now, user, group, {content});
}

void WiredMembers::handle_request(Instant now, const wire::Request& request) {
  const auto [group, user] = std::pair(request.group, request.user);
  const auto speaking = speaking_.find(user);
  if (const auto* press = std::get_if<wire::Press>(&request.content)) {
    on_event_(now, UserEvent{user, floor::Intent{press->priority, group}});
    control_.attach_wired(now, group, user, press->priority);
    const cell::Request asked = participants_.press(group, user, press->priority);
    spurts_[user] = asked.spurt;
    tell_arbiter(now, group, user, asked);
  } else if (const auto* speech = std::get_if<wire::Speech>(&request.content)) {
    if (speaking != speaking_.end()) {
      speaking->second.microphone.feed(speech->pcm);
    }
  } else if (speaking != speaking_.end()) {
    speaking->second.microphone.close();
  } else {
    release(now, group, user);
  }
}

void WiredMembers::release(Instant now, int group, NodeId user) {
  if (const auto message = participants_.release(user, floor::Ending::release)) {
    tell_arbiter(now, group, user, *message);
    collect(now);
  }
}

void WiredMembers::handle_outgoing(Instant now, const cell::Outgoing& outgoing) {
  const auto* speech = std::get_if<cell::Speech>(&outgoing.message.content);
  if (speech == nullptr) {
    participants_.handle_message(outgoing.group, outgoing.message);
    if (const auto* taken = std::get_if<cell::Taken>(&outgoing.message.content);
        taken != nullptr && taken->needs_ack && spurts_.contains(outgoing.message.to)) {
      tell_arbiter(now, outgoing.group, outgoing.message.to, cell::Ack{taken->spurt});
    }
    collect(now);
  } else if (outgoing.voice_slot == CallControl::wire && !outgoing.message.is_individual) {
    const Profile& profile = *settings_.profile;
    // Half a frame of slack lets a frame come a packet later than the one before.
    listening_.try_emplace(outgoing.group, profile.codec, profile.cell_frame)
        .first->second.handle_frame(now, {{speech->spurt, outgoing.group},
                                          {now + profile.cell_frame.frames(0.5), speech->frame,
                                           speech->speech, speech->is_last, true}});
  }
}

void WiredMembers::handle_tick(Instant now) {
  for (auto next = speaking_.begin(); next != speaking_.end();) {
    speak(now, (next++)->first);
  }
  for (auto& [group, listening] : listening_) {
    while (std::optional<voice::PlayedFrame> frame = listening.poll_frame(now)) {
      wire_.reports.post(
          {group, listening.source().spurt.origin, wire::Speech{std::move(frame->pcm)}});
    }
  }
}

void WiredMembers::speak(Instant now, NodeId user) {
  Speaking& speaking = speaking_.at(user);
  if (speaking.microphone.is_spent()) {
    speaking.capture.handle_release(now);
  }
  std::optional<voice::CapturedFrame> frame = speaking.capture.poll_frame(now);
  std::optional<cell::Speech> speech = frame ? participants_.next_frame(user) : std::nullopt;
  if (!speech) {
    return;
  }
  speech->is_last = frame->is_last;
  speech->speech = std::move(frame->speech);
  on_event_(now, UserEvent{user, FrameSpoken{speech->spurt, speech->frame, frame->spoken}});
  control_.handle_message(now, user, speaking.group, {*speech});
  if (speech->is_last) {
    release(now, speaking.group, user);
  }
}

void WiredMembers::handle_shutdown(Instant now, floor::Ending reason) {
  participants_.handle_shutdown(reason);
  collect(now);
}

void WiredMembers::collect(Instant now) {
  while (const std::optional<wire::Report> report = participants_.poll_report()) {
    log(now, *report);
    if (std::holds_alternative<wire::Granted>(report->content)) {
      speaking_.try_emplace(report->node, settings_.profile->codec, report->group, now);
    } else if (std::holds_alternative<wire::Released>(report->content)) {
      speaking_.erase(report->node);
    }
    wire_.reports.post(*report);
  }
}

void WiredMembers::log(Instant now, const wire::Report& report) {
  const auto note = [&](const floor::Event& event) {
    on_event_(now, UserEvent{report.node, event});
  };
  const Overloaded handle{
      [&](const wire::Granted&) {
        note(floor::Granted{spurts_.at(report.node), now});
      },
      [&](const wire::Queued&) { note(floor::Answer::queued); },
      [&](const wire::Rejected& rejected) {
        const auto* named = std::ranges::find(mac::cell::deny_reason_names, rejected.reason,
                                              &Named<cell::DenyReason>::name);
        if (named != mac::cell::deny_reason_names.end()) {
          note(floor::Refused{named->value});
        }
        note(floor::Answer::denied);
      },
      [&](const wire::Released& released) {
        note(speaking_.contains(report.node) ? floor::Event(floor::Ended{released.by})
                                             : floor::Answer::abandoned);
      },
      [](const auto&) {}};
  std::visit(handle, report.content);
}

}  // namespace talkaround::flowgraphs
