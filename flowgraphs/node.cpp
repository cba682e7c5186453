#include "flowgraphs/node.hpp"

namespace talkaround::flowgraphs {
namespace {

/// How far into a frame its last relayed copy can still come out of the receiver.
Duration playout_offset(const Profile& profile, const phy::Receiver& receiver) {
  const mac::FrameLayout layout = profile.layout();
  return layout.slots()[layout.index_of_voice_slot(profile.frame.relay_slots)].offset +
         receiver.latency_samples() * sample_period + radio::longest_packet;
}

relay::Settings relay_settings(const NodeSettings& node, const phy::Receiver& receiver) {
  const mac::FrameLayout layout = node.profile->layout();
  const Duration slot_spacing = layout.slots()[layout.index_of_voice_slot(1)].offset;
  const Duration turnaround =
      receiver.latency_samples() * sample_period + radio::longest_packet + node.transmit_lead;
  relay::Settings settings = node.relay;
  settings.turnaround_slots = static_cast<int>(turnaround / slot_spacing) + 1;
  return settings;
}

}  // namespace

Node::Node(const NodeSettings& settings, mac::Counters counters, Random random, NodePorts ports)
    : settings_(settings),
      ports_(std::move(ports)),
      receiver_(
          settings.profile->phy, [this](const phy::ReceivedBurst& burst) { handle_burst(burst); },
          settings.carrier_search_hz),
      modulator_(settings.profile->phy),
      station_(settings.profile->layout(),
               mac::Security(settings.id, settings.key, settings.encrypts, std::move(counters)),
               random.fork("slots")),
      floor_(settings.id, settings.floor, settings.profile->frame, random.fork("floor")),
      router_(settings.id, relay_settings(settings, receiver_), settings.profile->frame,
              random.fork("relay")),
      playout_offset_(playout_offset(*settings.profile, receiver_)) {}

void Node::handle_samples(const radio::SampleBlock& packet) {
  now_ = time_of_sample(packet.end());
  receiver_.push(packet.first, packet.samples);
  if (is_due(earliest(floor_.poll_deadline(), router_.poll_deadline()), now_)) {
    floor_.handle_timeout(now_);
    router_.handle_timeout(now_);
    collect_outputs();
  }
  // A burst that is due leaves before the codecs take their time.
  transmit();
  speak();
  transmit();
  play();
}

void Node::handle_press(Instant at) {
  now_ = std::max(now_, at);
  floor_.handle_press(now_);
  collect_outputs();
}

void Node::handle_release(Instant at) {
  now_ = std::max(now_, at);
  floor_.handle_release(now_);
  if (talking_) {
    talking_->capture.handle_release(now_);
  }
  collect_outputs();
}

void Node::handle_shutdown(Instant at, floor::Ending reason) {
  now_ = std::max(now_, at);
  is_shut_down_ = true;
  floor_.handle_shutdown(now_, reason);
  router_.handle_shutdown(now_);
  collect_outputs();
}

void Node::handle_burst(const phy::ReceivedBurst& burst) {
  const Measurement measurement = measurement_of(burst);
  const bool is_signalling =
      std::ssize(burst.payload) == settings_.profile->phy.signalling.payload_bytes;
  const double passing_db =
      is_signalling ? noise_floor_.excess_db(burst.level_dbfs - burst.snr_db) : 0;
  const auto result = station_.handle_burst(start_of(burst), burst.payload,
                                            rounded(burst.margin_db + passing_db, 1));
  if (const auto* reason = std::get_if<mac::Rejection>(&result)) {
    if (*reason != mac::Rejection::own_echo) {
      ports_.on_event(now_, BurstRejected{*reason, measurement});
      floor_.handle_foreign_burst(now_);
    }
    return;
  }
  const auto& [heard, slot, frame_start] = std::get<mac::Reception>(result);
  ports_.on_event(now_, BurstHeard{heard.sender, slot, heard.message, measurement});
  if (is_shut_down_) {
    return;
  }
  floor_.handle_heard(now_, heard);
  router_.handle_heard(now_, heard);
  collect_outputs();
  if (const auto* voice = std::get_if<mac::Voice>(&heard.message)) {
    handle_voice(*voice, heard.sender, frame_start);
  }
}

void Node::handle_voice(const mac::Voice& voice, NodeId sender, Instant frame_start) {
  if (!floor_.lets_through(voice)) {
    return;
  }
  if (!listening_ || listening_->spurt != voice.spurt) {
    listening_.emplace(
        Listening{voice.spurt, {settings_.profile->codec, 1 << mac::frame_number_bits}});
  }
  listening_->last_arrival = now_;
  const std::optional<relay::Path> route = router_.route_to(voice.spurt.origin);
  listening_->playout.handle_frame(now_, {frame_start + playout_offset_, voice.frame, voice.speech,
                                          voice.is_last, route && route->sender == sender});
}

void Node::collect_outputs() {
  while (const std::optional<floor::Event> event = floor_.poll_event()) {
    handle_floor_event(*event);
    ports_.on_event(now_, *event);
  }
  while (const std::optional<relay::Event> event = router_.poll_event()) {
    ports_.on_event(now_, *event);
  }
  while (std::optional<mac::Outgoing> outgoing = floor_.poll_outgoing()) {
    router_.handle_own(now_, std::move(*outgoing));
  }
  while (std::optional<mac::Outgoing> outgoing = router_.poll_outgoing()) {
    if (auto* voice = std::get_if<mac::Voice>(&outgoing->message)) {
      // A talker's frame timing is its own, so it cannot relay another's speech.
      if (floor_.has_floor() && voice->spurt.origin != settings_.id) {
        continue;
      }
      voice->speech.resize(settings_.profile->codec.frame_bytes);
    }
    station_.handle_outgoing(std::move(*outgoing));
  }
}

void Node::handle_floor_event(const floor::Event& event) {
  if (const auto* granted = std::get_if<floor::Granted>(&event)) {
    if (!granted->is_test) {
      talking_.emplace(
          Talking{granted->spurt,
                  {settings_.profile->codec, ports_.microphone, granted->from, granted->lead_in}});
    }
    // The main slot comes just as each frame of speech can be handed to the radio.
    station_.clock().hold(granted->from - granted->lead_in + radio::longest_packet +
                          settings_.transmit_lead);
  } else if (const auto* ended = std::get_if<floor::Ended>(&event)) {
    talking_.reset();
    station_.clock().let_go();
    if (ended->by == floor::Ending::collision) {
      station_.discard_waiting();
    }
  }
}

void Node::speak() {
  while (talking_) {
    std::optional<voice::CapturedFrame> frame = talking_->capture.poll_frame(now_);
    if (!frame) {
      return;
    }
    ports_.on_event(now_, FrameSpoken{talking_->spurt, floor_.next_frame(), frame->spoken});
    floor_.handle_speech(now_, std::move(frame->speech), frame->is_last);
    collect_outputs();
  }
}

void Node::play() {
  if (!listening_) {
    return;
  }
  const mac::SpurtId spurt = listening_->spurt;
  while (const std::optional<voice::PlayedFrame> frame = listening_->playout.poll_frame(now_)) {
    ports_.speaker.play(frame->due, frame->pcm);
    ports_.on_event(now_, FramePlayed{spurt, frame->number, frame->due, frame->is_concealed,
                                      router_.route_to(spurt.origin)});
  }
  if (now_ - listening_->last_arrival > settings_.profile->frame.call_timeout()) {
    listening_.reset();
  }
}

// Each burst waits for the last packet that still leaves it its lead, to follow the latest timing.
void Node::transmit() {
  const Instant soonest = now_ + settings_.transmit_lead;
  while (auto burst = station_.poll_transmission(soonest, soonest + radio::longest_packet)) {
    ports_.radio.transmit({nearest_sample(burst->start), modulator_.modulate(burst->payload)});
    ports_.on_event(now_, BurstSent{burst->start, burst->slot, std::move(burst->message)});
  }
}

}  // namespace talkaround::flowgraphs
