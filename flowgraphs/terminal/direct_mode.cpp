#include "flowgraphs/terminal/direct_mode.hpp"

#include <numeric>

#include "core/variants.hpp"
#include "flowgraphs/mail_room.hpp"

namespace talkaround::flowgraphs {
namespace {

// The whole call is played this much later at most.
constexpr Duration longest_unclaimed = 400ms;

relay::Settings relay_settings(const NodeSettings& node, Duration latency) {
  const mac::FrameLayout layout = node.profile->layout();
  relay::Settings settings = node.relay;
  // A copy cannot wait for a later slot, so it must also fit the short gap that ends a frame.
  const int slots = 1 + layout.shape().relay_slots;
  while (layout.delay_of_step(slots - 1 + settings.steps_a_hop) - layout.delay_of_step(slots - 1) <=
             latency + node.transmit_lead ||
         // With a factor in common with the frame, a relay would soon meet its own source's slot.
         std::gcd(settings.steps_a_hop, slots) != 1) {
    ++settings.steps_a_hop;
  }
  return settings;
}

}  // namespace

DirectMode::DirectMode(const NodeSettings& settings, int group, Duration latency,
                       const mac::Occupancy& occupancy, const Random& random)
    : settings_(settings),
      group_(group),
      latency_(latency),
      random_(random.fork("restarts")),
      station_(settings.profile->layout(),
               settings.profile->phy.pulse.samples_per_symbol * sample_period,
               random.fork("slots")),
      keeper_(group, station_, occupancy, random.fork("moves")) {
  start_protocol(false, random);
}

void DirectMode::restart(bool is_in_cell) {
  start_protocol(is_in_cell, Random(random_()));
  is_asking_ = false;
  keeper_.stop_leading();
  output(floor::StateChanged{floor::State::idle, NodeId::none});
}

void DirectMode::start_protocol(bool is_in_cell, const Random& random) {
  floor::Settings floor = settings_.floor;
  floor.keep_alive = is_in_cell || group_ != 0 ? 0s : floor.keep_alive;
  relay::Settings relay = relay_settings(settings_, latency_);
  steps_a_hop_ = relay.steps_a_hop;
  relay.is_willing = relay.is_willing && (!is_in_cell || settings_.is_gateway);
  protocol_.emplace(settings_.id, floor, relay, settings_.profile->frame, random);
  protocol_->set_room(true);
}

void DirectMode::handle_arrival(Instant now, const Arrival& arrival, bool is_of_cell) {
  const auto& [sender, parcel] = *arrival.heard;
  const std::optional<Instant> frame_start = station_.handle_burst(arrival.start, *arrival.heard);
  if (!frame_start) {
    return;
  }
  const int voice_slot = station_.layout().voice_slot_before(parcel.slot);
  const auto* message = std::get_if<mac::Message>(&parcel.body);
  if (message == nullptr) {
    if (travels_as_copies(parcel.body)) {
      protocol_->handle_other_burst(now, sender, arrival.steady_margin_db, voice_slot, parcel.step);
      collect(now, &arrival);
    }
    if (const auto* post = std::get_if<mac::Post>(&parcel.body)) {
      has_positions_ = has_positions_ || std::holds_alternative<mac::OwnPosition>(*post);
      output(mac::GroupPost{group_, *post});
    }
    return;
  }
  const mac::Heard heard{sender, *message, arrival.steady_margin_db, voice_slot, parcel.step};
  if (!is_of_cell || keeper_.leads(spurt_of(heard.message))) {
    keeper_.handle_heard(now, heard);
    // So that even the first copy knows which slots are taken.
    keeper_.handle_tick(now);
  } else {
    keeper_.stop_following();
  }
  if (!is_of_cell) {
    protocol_->handle_heard(now, heard);
    collect(now, &arrival);
    // This burst may have ended the node's own spurt, which was holding the frame timing.
    station_.handle_burst(arrival.start, *arrival.heard);
  }
  const auto* voice = std::get_if<mac::Voice>(&heard.message);
  if (voice != nullptr && !is_of_cell) {
    handle_speech_heard(now, heard, *frame_start);
  }
  if (settings_.is_gateway) {
    output(HeardDirectly{group_, heard.message,
                         voice != nullptr && !is_of_cell && !voice->is_individual &&
                             protocol_->floor().lets_through(now, *voice)});
  }
}

void DirectMode::handle_speech_heard(Instant now, const mac::Heard& heard, Instant frame_start) {
  const auto& voice = std::get<mac::Voice>(heard.message);
  // An Ack that still waits could only collide with the Release.
  if (voice.is_last) {
    station_.discard(mac::Urgency::routine);
  }
  const bool is_to_be_played = protocol_->floor().lets_through(now, voice);
  if (!is_to_be_played && !voice.is_individual) {
    return;
  }
  const std::optional<relay::Path> route = protocol_->router().route_to(voice.spurt.origin);
  // When the frame's last relayed copy can still come out of the receiver.
  const Instant due = frame_start + latency_ +
                      station_.layout().offset_of_voice_slot(settings_.profile->frame.relay_slots);
  std::erase_if(unclaimed_, [&](const ArrivedSpeech& each) {
    return each.source.spurt != voice.spurt || due - each.frame.due > longest_unclaimed;
  });
  unclaimed_.push_back({{voice.spurt, group_, voice.is_individual, route ? Route(*route) : Route(),
                         voice.priority, voice.take},
                        {due, voice.frame, voice.speech, voice.is_last,
                         heard.step > 0 || (route && route->sender == heard.sender)}});
  if (!is_to_be_played) {
    return;
  }
  const Duration lateness = due - unclaimed_.front().frame.due;
  for (ArrivedSpeech& speech : unclaimed_) {
    speech.frame.due += lateness;
    output(std::move(speech));
  }
  unclaimed_.clear();
}

void DirectMode::handle_claim(Instant now, const Arrival& arrival, const mac::Claim& claim) {
  const mac::FrameLayout& layout = station_.layout();
  if (arrival.claimed_slot < std::ssize(layout.slots()) &&
      claim.voice_slot <= layout.shape().relay_slots) {
    keeper_.handle_claim(
        now,
        arrival.start - layout.slots()[arrival.claimed_slot].offset +
            layout.offset_of_voice_slot(claim.voice_slot),
        claim.is_emergency ? mac::Priority::emergency : mac::Priority::pre_emptive);
  }
}

void DirectMode::handle_tick(Instant now) {
  if (is_asking_) {
    look_for_room(now);
  }
  protocol_->handle_tick(now);
  keeper_.handle_tick(now);
  while (std::optional<mac::Message> message = keeper_.poll_message()) {
    if (settings_.channel_key || !std::holds_alternative<mac::Claim>(*message)) {
      protocol_->send(now, std::move(*message));
    }
  }
  if (keeper_.poll_displaced()) {
    output(Displaced());
  }
  collect(now);
}

void DirectMode::add_to(Footprint& footprint, NodeId sender) const {
  footprint.add(*this);
  footprint.add_all(station_.layout().slots());
  protocol_->floor().add_to(footprint);
  protocol_->router().add_to(footprint, sender);
}

void DirectMode::handle_press(Instant now, const floor::Intent& intent) {
  priority_ = intent.priority;
  is_asking_ = true;
  look_for_room(now);
  protocol_->handle_press(now, intent);
  collect(now);
}

// With no network, a call is no more than its spurt.
void DirectMode::handle_release(Instant now, bool /*clears_call*/) {
  protocol_->handle_release(now);
  collect(now);
}

void DirectMode::handle_speech(Instant now, Bytes speech, bool is_last) {
  protocol_->handle_speech(now, std::move(speech), is_last);
  collect(now);
}

void DirectMode::handle_post(Instant now, const mac::GroupPost& outgoing) {
  station_.send_post(now + settings_.transmit_lead, outgoing);
}

// A post must be two hops on, with its second copy, before the next can follow.
Duration DirectMode::beat(Instant now) const {
  const mac::FrameShape frame = settings_.profile->frame;
  const Duration least = frame.frames((3.0 * steps_a_hop_ + 1) / (1 + frame.relay_slots));
  return is_in_keyed_call(now) ? std::max(least, shared_beat(frame)) : least;
}

void DirectMode::handle_shutdown(Instant now, floor::Ending reason) {
  protocol_->handle_shutdown(now, reason);
  collect(now);
}

void DirectMode::handle_crossing(Instant now, mac::Message message) {
  const mac::SpurtId spurt = spurt_of(message);
  if (const auto* voice = std::get_if<mac::Voice>(&message)) {
    if (!keeper_.leads(spurt)) {
      keeper_.lead(now, {spurt, voice->priority, true}, now);
    }
    send(now, {std::move(message)});
    return;
  }
  if (std::holds_alternative<mac::Release>(message) && keeper_.leads(spurt)) {
    keeper_.stop_leading();
  }
  protocol_->send(now, std::move(message));
  collect(now);
}

void DirectMode::look_for_room(Instant now) {
  protocol_->set_room(keeper_.has_room(now, protocol_->router().needs_relays(now)));
}

void DirectMode::follow_floor(Instant now, floor::Event& event) {
  if (auto* granted = std::get_if<floor::Granted>(&event)) {
    is_asking_ = is_asking_ && granted->is_test;
    // Alone on the air, the main slot comes just as each frame of speech can be handed to the
    // radio.
    const Instant ready = granted->from + radio::longest_packet + settings_.transmit_lead;
    // A position may be under way at any moment. In its timing, speech does not meet its copies.
    if (granted->keeps_frame_timing || has_positions_) {
      granted->lead_in =
          ready - station_.clock().next({}, ready - settings_.profile->frame.duration);
    }
    keeper_.lead(now, {granted->spurt, granted->is_test ? mac::Priority::background : priority_},
                 ready - granted->lead_in);
  } else if (const auto* ended = std::get_if<floor::Ended>(&event)) {
    keeper_.stop_leading();
    if (ended->by == floor::Ending::collision) {
      station_.discard(mac::Urgency::speech);
    }
  } else if (const auto* answer = std::get_if<floor::Answer>(&event)) {
    is_asking_ = *answer == floor::Answer::queued;
  }
}

void DirectMode::send(Instant now, mac::Outgoing outgoing) {
  auto* voice = std::get_if<mac::Voice>(&outgoing.message);
  if (voice == nullptr) {
    station_.send_signalling(now, group_, outgoing.message);
    return;
  }
  voice->speech.resize(settings_.profile->codec.frame_bytes);
  // A last frame has ended the spurt by now, and must not replace the one before it either.
  const bool takes_turn = voice->hops == 0 && (keeper_.is_placed() || voice->is_last);
  station_.send_speech(now, group_, std::move(*voice), outgoing.voice_slot, takes_turn);
}

void DirectMode::collect(Instant now, const Arrival* cause) {
  const Overloaded handle{
      [&](floor::Event& event) {
        follow_floor(now, event);
        output(event);
      },
      [this](relay::Event& event) { output(std::move(event)); },
      [&](mac::Outgoing& outgoing) { send(now, std::move(outgoing)); },
      [&](mac::Copy& copy) {
        if (cause != nullptr && cause->heard &&
            !(copy.is_unasked &&
              keeper_.is_spoilt(station_.layout().slot_of_step(copy.step, true)))) {
          station_.send_copy(cause->heard->parcel, cause->start, cause->cfo_hz, copy.step);
        }
      }};
  while (std::optional<DirectProtocol::Output> next = protocol_->poll_output(now)) {
    std::visit(handle, *next);
  }
}

bool DirectMode::is_open_to(Instant now, const floor::Intent& intent) {
  look_for_room(now);
  return protocol_->floor().is_open_to(now, intent);
}

}  // namespace talkaround::flowgraphs
