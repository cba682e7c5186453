#include "flowgraphs/terminal/direct_mode.hpp"

#include <numeric>

#include "core/variants.hpp"
#include "mac/cell_station.hpp"

namespace talkaround::flowgraphs {
namespace {

Duration offset_of(const mac::FrameLayout& layout, int voice_slot) {
  return layout.slots()[layout.index_of_voice_slot(voice_slot)].offset;
}

relay::Settings relay_settings(const NodeSettings& node, Duration latency) {
  const mac::FrameLayout layout = node.profile->layout();
  const Duration slot_spacing = offset_of(layout, 1);
  relay::Settings settings = node.relay;
  settings.turnaround_slots = static_cast<int>((latency + node.transmit_lead) / slot_spacing) + 1;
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

DirectMode::DirectMode(const NodeSettings& settings, Duration latency, const Random& random)
    : settings_(settings),
      station_(settings.profile->layout(), random.fork("slots")),
      copier_(station_.layout(), settings.profile->phy.pulse.samples_per_symbol * sample_period,
              random.fork("copies")),
      protocol_(settings.id, settings.floor, relay_settings(settings, latency),
                settings.profile->frame, random),
      playout_offset_(offset_of(station_.layout(), settings.profile->frame.relay_slots) + latency) {
}

void DirectMode::handle_arrival(Instant now, const Arrival& arrival) {
  // A cell's signalling never stops, so it must not count as a busy channel.
  if (arrival.is_signalling && arrival.claimed_slot >= mac::first_cell_slot) {
    return;
  }
  const mac::Parcel* parcel = arrival.heard ? &arrival.heard->parcel : nullptr;
  const auto* fragment = parcel != nullptr ? std::get_if<mac::Fragment>(&parcel->body) : nullptr;
  const bool is_ours = fragment != nullptr || (parcel != nullptr && parcel->group == group_ &&
                                               std::holds_alternative<mac::Message>(parcel->body));
  const std::optional<Instant> frame_start =
      is_ours ? station_.handle_burst(arrival.start, *arrival.heard) : std::nullopt;
  if (!frame_start) {
    protocol_.handle_foreign_burst(now);
  } else if (fragment != nullptr) {
    protocol_.handle_fragment(now, arrival.heard->sender, {parcel->group, *fragment});
    output(mac::GroupFragment{parcel->group, *fragment});
  } else {
    handle_message(now, arrival, *frame_start);
  }
}

void DirectMode::handle_message(Instant now, const Arrival& arrival, Instant frame_start) {
  const auto& [sender, parcel] = *arrival.heard;
  const mac::Heard heard{sender, std::get<mac::Message>(parcel.body), arrival.steady_margin_db,
                         station_.layout().slots()[parcel.slot].voice_slot.value_or(mac::main_slot),
                         parcel.step};
  protocol_.handle_heard(now, heard);
  collect(now, &arrival);
  const auto* voice = std::get_if<mac::Voice>(&heard.message);
  if (voice != nullptr && protocol_.floor().lets_through(now, *voice)) {
    const std::optional<relay::Path> route = protocol_.router().route_to(voice->spurt.origin);
    output(
        ArrivedSpeech{{voice->spurt, group_, voice->is_individual, route ? Route(*route) : Route()},
                      {frame_start + playout_offset_, voice->frame, voice->speech, voice->is_last,
                       parcel.step > 0 || (route && route->sender == sender)}});
  }
}

void DirectMode::handle_tick(Instant now) {
  protocol_.handle_tick(now);
  collect(now);
}

void DirectMode::handle_press(Instant now, const floor::Intent& intent) {
  select(intent.group);
  collect(now);
  protocol_.handle_press(now, intent);
  collect(now);
}

// With no network, a call is no more than its spurt.
void DirectMode::handle_release(Instant now, bool /*clears_call*/) {
  protocol_.handle_release(now);
  collect(now);
}

void DirectMode::handle_speech(Instant now, Bytes speech, bool is_last) {
  protocol_.handle_speech(now, std::move(speech), is_last);
  collect(now);
}

void DirectMode::handle_fragment(const mac::GroupFragment& outgoing) {
  station_.handle_outgoing(outgoing);
}

void DirectMode::handle_shutdown(Instant now, floor::Ending reason) {
  protocol_.handle_shutdown(now, reason);
  collect(now);
}

void DirectMode::follow_floor(const floor::Event& event) {
  if (const auto* granted = std::get_if<floor::Granted>(&event)) {
    // The main slot comes just as each frame of speech can be handed to the radio.
    station_.clock().hold(granted->from - granted->lead_in + radio::longest_packet +
                          settings_.transmit_lead);
  } else if (const auto* ended = std::get_if<floor::Ended>(&event)) {
    station_.clock().let_go();
    if (ended->by == floor::Ending::collision) {
      station_.discard_waiting();
    }
  }
}

void DirectMode::collect(Instant now, const Arrival* cause) {
  bool has_ended = false;
  const Overloaded handle{
      [&](floor::Event& event) {
        has_ended = has_ended || std::holds_alternative<floor::Ended>(event);
        follow_floor(event);
        output(event);
      },
      [this](relay::Event& event) { output(std::move(event)); },
      [&](mac::Outgoing& outgoing) {
        if (cause != nullptr && outgoing.step > 0) {
          station_.handle_copy(
              copier_.copy(cause->heard->parcel, cause->start, cause->cfo_hz, outgoing.step));
          return;
        }
        if (auto* voice = std::get_if<mac::Voice>(&outgoing.message)) {
          voice->speech.resize(settings_.profile->codec.frame_bytes);
        }
        station_.handle_outgoing(std::move(outgoing), group_);
      },
      [this](mac::GroupFragment& fragment) { station_.handle_outgoing(fragment); }};
  while (std::optional<DirectProtocol::Output> next = protocol_.poll_output(now)) {
    std::visit(handle, *next);
  }
  if (has_ended || !protocol_.floor().has_floor()) {
    group_ = next_group_;
  }
}

bool DirectMode::is_open_to(Instant now, const floor::Intent& intent) const {
  return protocol_.floor().is_open_to(now, intent);
}

}  // namespace talkaround::flowgraphs
