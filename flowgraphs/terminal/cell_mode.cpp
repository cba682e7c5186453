#include "flowgraphs/terminal/cell_mode.hpp"

#include "core/variants.hpp"
#include "flowgraphs/mail_room.hpp"

namespace talkaround::flowgraphs {
namespace {

namespace cell = mac::cell;

// The microphone runs on this node's clock and the slot on the control node's. At 5 ppm apart, this
// lasts over six minutes before a frame has to wait for the next slot.
constexpr Duration drift_allowance = 2ms;

}  // namespace

CellMode::CellMode(const NodeSettings& settings, Transceiver& transceiver, const Random& random)
    : settings_(settings),
      transceiver_(transceiver),
      station_(settings.profile->cell_layout(), mac::CellStation::End::terminal),
      membership_(settings.id, static_cast<int>(settings.groups.size()),
                  settings.profile->codec.number, settings.profile->cell_frame,
                  random.fork("membership")),
      floor_(settings.id, settings.floor, settings.profile->cell_frame, random.fork("cell floor")),
      playout_offset_(settings.profile->cell_layout().offset_of_voice_slot(
                          settings.profile->cell_frame.relay_slots) +
                      transceiver.latency()) {}

void CellMode::handle_arrival(Instant now, const Arrival& arrival, bool is_in_use) {
  const int slot = arrival.claimed_slot;
  if (!station_.has_slot(slot) || station_.is_uplink_signalling(slot)) {
    return;
  }
  // Terminals send nothing but speech in the other slots.
  if (arrival.is_signalling && !membership_.is_joined()) {
    station_.follow(arrival.start, slot);
    membership_.handle_sign_of_control(now);
  }
  if (!arrival.heard) {
    return;
  }
  const auto& [sender, parcel] = *arrival.heard;
  if (const auto* message = std::get_if<cell::Message>(&parcel.body)) {
    membership_.handle_message(now, sender, parcel.group, *message);
  }
  // A terminal that lacks its group's new key is given it before it can join.
  if (const auto* post = std::get_if<mac::Post>(&parcel.body);
      post != nullptr && !is_in_use && is_about_keys(*post)) {
    output(mac::GroupPost{parcel.group, *post});
  }
  if (sender == membership_.control()) {
    const Instant frame_start = station_.follow(arrival.start, slot);
    last_heard_ = now;
    if (is_in_use) {
      handle_message(now, parcel, frame_start);
    }
  }
  collect(now);
}

void CellMode::handle_message(Instant now, const mac::Parcel& parcel, Instant frame_start) {
  if (const auto* post = std::get_if<mac::Post>(&parcel.body)) {
    output(mac::GroupPost{parcel.group, *post});
  }
  const auto* message = std::get_if<cell::Message>(&parcel.body);
  if (message == nullptr) {
    return;
  }
  const std::optional<int> group =
      std::visit(Overloaded{[](const cell::Announcement&) { return std::optional<int>(); },
                            [&]<typename Content>(const Content& content) {
                              if constexpr (requires { content.group_number; }) {
                                return membership_.group_numbered(content.group_number);
                              } else {
                                return std::optional(parcel.group);
                              }
                            }},
                 message->content);
  if (!group) {
    return;
  }
  floor_.handle_message(now, *group, *message);

  const auto* speech = std::get_if<cell::Speech>(&message->content);
  const bool is_broadcast = message->to == NodeId::none;
  // Each frame once: not another listener's copy, nor the echo of the node's own.
  if (speech == nullptr ||
      (speech->spurt.origin != settings_.id && (is_broadcast || message->to == settings_.id))) {
    note_group_call(now, *group, *message);
  }
  if (speech != nullptr && floor_.lets_through(*group, *message) &&
      (!is_broadcast || membership_.is_stream(station_.voice_slot_of(parcel.slot).value_or(-1)))) {
    output(ArrivedSpeech{
        {speech->spurt, *group, message->is_individual,
         is_broadcast ? Delivery::broadcast : Delivery::unicast, speech->priority},
        {frame_start + playout_offset_, speech->frame, speech->speech, speech->is_last, true}});
  }
}

void CellMode::note_group_call(Instant now, int group, const cell::Message& message) {
  if (message.is_individual) {
    return;
  }
  if (const auto* speech = std::get_if<cell::Speech>(&message.content)) {
    spoken_[group] = {speech->spurt, now};
  }
  if (settings_.is_gateway) {
    output(HeardInCell{group, message.content});
  }
}

bool CellMode::carries(Instant now, int group, mac::SpurtId spurt) const {
  const auto found = spoken_.find(group);
  return found != spoken_.end() && found->second.first == spurt &&
         now - found->second.second < settings_.profile->cell_frame.call_timeout();
}

void CellMode::handle_tick(Instant now) {
  if (is_due(poll_deadline(), now)) {
    membership_.handle_timeout(now);
    floor_.handle_timeout(now);
  }
  collect(now);
}

void CellMode::handle_press(Instant now, const floor::Intent& intent) {
  floor_.handle_press(now, intent);
  collect(now);
}

void CellMode::handle_release(Instant now, bool clears_call) {
  clears_call ? floor_.handle_clear(now) : floor_.handle_release(now);
  collect(now);
}

void CellMode::handle_speech(Instant now, Bytes speech, bool is_last) {
  floor_.handle_speech(now, std::move(speech), is_last);
  collect(now);
}

void CellMode::handle_post(Instant /*now*/, const mac::GroupPost& outgoing) {
  station_.send_signalling(outgoing.group, outgoing.post);
}

Duration CellMode::beat(Instant /*now*/) const {
  return shared_beat(settings_.profile->cell_frame);
}

void CellMode::handle_shutdown(Instant now, floor::Ending reason) {
  floor_.handle_shutdown(now, reason);
  collect(now);
  membership_.handle_shutdown();
  collect(now);
}

// The first frame is cut short, so that each is ready just in time for the uplink slot.
floor::Granted CellMode::aligned_to_uplink(floor::Granted granted) const {
  const Duration lead = settings_.transmit_lead + radio::longest_packet + drift_allowance;
  const Instant first_end =
      station_.next_start_of(floor_.uplink_slot().value_or(0), granted.from + lead) - lead;
  granted.lead_in = settings_.profile->cell_frame.duration - (first_end - granted.from);
  return granted;
}

void CellMode::collect(Instant now) {
  if (const std::optional<mac::GroupKey> key = membership_.poll_bearer_key()) {
    transceiver_.keyring().set_bearer_key(*key);
  }
  while (std::optional<cell::Outgoing> outgoing = membership_.poll_outgoing()) {
    station_.handle_outgoing(std::move(*outgoing));
  }
  while (std::optional<cell::Outgoing> outgoing = floor_.poll_outgoing()) {
    if (std::holds_alternative<cell::Speech>(outgoing->message.content)) {
      note_group_call(now, outgoing->group, outgoing->message);
    }
    station_.handle_outgoing(std::move(*outgoing));
  }
  while (std::optional<floor::Event> event = floor_.poll_event()) {
    if (const auto* granted = std::get_if<floor::Granted>(&*event)) {
      event = aligned_to_uplink(*granted);
    } else if (const auto* answer = std::get_if<floor::Answer>(&*event);
               answer != nullptr && *answer == floor::Answer::failed) {
      membership_.forget_control();
    }
    output(*event);
  }
}

bool CellMode::is_open_to(Instant /*now*/, const floor::Intent& intent) {
  floor::Intent allowed = intent;
  allowed.priority = held_to(intent.priority, membership_.highest_priority());
  return floor_.is_open_to(allowed);
}

}  // namespace talkaround::flowgraphs
