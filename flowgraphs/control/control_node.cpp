#include "flowgraphs/control/control_node.hpp"

#include "mac/format/cell_fields.hpp"

namespace talkaround::flowgraphs {
namespace {

/// Only as much of the key as a session carries.
mac::GroupKey as_delivered(mac::GroupKey key) {
  std::fill(key.bytes.begin() + mac::cell::session_parts * sizeof(mac::Octets), key.bytes.end(), 0);
  return key;
}

}  // namespace

ControlNode::ControlNode(NodeSettings settings, const NodeMemory& memory, Random random,
                         NodePorts ports)
    : settings_(std::move(settings)),
      ports_(std::move(ports)),
      transceiver_(settings_, memory.clock, random.fork("clock"), ports_,
                   std::bind_front(&ControlNode::handle_arrival, this)),
      station_(settings_.profile->cell_layout(), mac::CellStation::End::control),
      control_(settings_, random.integer(0, (1 << mac::cell::epoch_bits) - 1)),
      messenger_(settings_.id, settings_.profile->cell_frame, random.fork("courier")),
      alerts_(settings_.id, messenger_, ports_.locate, memory.alerts) {
  transceiver_.keyring().set_bearer_key(as_delivered(settings_.infrastructure.bearer_key));
  if (ports_.wire != nullptr) {
    wired_.emplace(settings_, control_, *ports_.wire, ports_.on_event);
  }
}

void ControlNode::handle_samples(const radio::SampleBlock& packet) {
  now_ = time_of_sample(packet.end());
  transceiver_.handle_samples(packet);
  if (wired_) {
    ports_.wire->requests.collect(std::bind_front(&ControlNode::handle_wired_request, this));
    wired_->handle_tick(now_);
  }
  if (is_due(
          earliest({control_.poll_deadline(), messenger_.poll_deadline(), alerts_.poll_deadline()}),
          now_)) {
    control_.handle_timeout(now_);
    alerts_.handle_timeout(now_);
    messenger_.handle_timeout(now_);
  }
  collect_outputs();
  while (const std::optional<Upkeep> upkeep = transceiver_.poll_upkeep()) {
    station_.send_signalling(upkeep->way.group, upkeep->body);
  }
  transceiver_.transmit_due(now_, station_);
}

std::optional<Instant> ControlNode::poll_deadline() const {
  // A wired user's request may come at any time.
  return wired_ ? now_
                : earliest({control_.poll_deadline(), messenger_.poll_deadline(),
                            alerts_.poll_deadline(), transceiver_.poll_deadline(),
                            transceiver_.deadline_of(now_, station_)});
}

void ControlNode::handle_command(Instant at, const Command& command) {
  now_ = std::max(now_, at);
  if (const auto* send = std::get_if<command::Send>(&command)) {
    messenger_.handle_note(now_, send->group, send->destination, send->note);
  } else if (const auto* alert = std::get_if<command::Alert>(&command)) {
    alerts_.handle_own(now_, alert->group, alert->alert);
  } else if (const auto* bearer = std::get_if<command::SetBearer>(&command)) {
    control_.set_bearer(now_, bearer->is_active);
  }
  collect_outputs();
}

void ControlNode::handle_shutdown(Instant at, floor::Ending reason) {
  if (wired_) {
    wired_->handle_shutdown(std::max(now_, at), reason);
  }
}

void ControlNode::handle_wired_request(const wire::Request& request) {
  if (const auto* send = std::get_if<wire::Send>(&request.content)) {
    tokens_.expect(send->token);
    messenger_.handle_note(now_, request.group, send->destination, send->note);
  } else if (const auto* alert = std::get_if<mac::Alert>(&request.content)) {
    alerts_.handle_own(now_, request.group, *alert);
  } else {
    wired_->handle_request(now_, request);
  }
  collect_outputs();
}

void ControlNode::handle_arrival(const Arrival& arrival) {
  if (!arrival.heard || !station_.has_slot(arrival.claimed_slot)) {
    return;
  }
  const auto& [sender, parcel] = *arrival.heard;
  if (const auto* fragment = std::get_if<mac::Fragment>(&parcel.body)) {
    station_.send_signalling(parcel.group, *fragment);
    messenger_.handle_fragment(now_, {parcel.group, *fragment});
  } else if (const auto* message = std::get_if<mac::cell::Message>(&parcel.body);
             message != nullptr && mac::cell::is_uplink(message->content)) {
    control_.handle_message(now_, sender, parcel.group, *message);
  }
}

void ControlNode::collect_outputs() {
  while (std::optional<mac::cell::Outgoing> outgoing = control_.poll_outgoing()) {
    if (wired_) {
      wired_->handle_outgoing(now_, *outgoing);
    }
    if (outgoing->voice_slot != CallControl::wire) {
      station_.handle_outgoing(std::move(*outgoing));
    }
  }
  while (const std::optional<ControlEvent> event = control_.poll_event()) {
    ports_.on_event(now_, *event);
  }
  collect_notes();
  station_.set_spare_slots(control_.spare_slots());
}

void ControlNode::collect_notes() {
  while (const std::optional<messaging::MessageEvent> event = messenger_.poll_event()) {
    // With no wired users there is nobody here who could help.
    if (alerts_.handle_event(now_, *event, wired_.has_value())) {
      continue;
    }
    if (wired_) {
      tokens_.handle_event(*event, *ports_.wire);
    }
    const auto* received = std::get_if<messaging::NoteReceived>(&*event);
    // What is for a whole group only passes through.
    if (received != nullptr && received->letter.datagram.destination != settings_.id) {
      continue;
    }
    ports_.on_event(now_, *event);
    if (received != nullptr) {
      const bool is_order = std::holds_alternative<mac::Order>(received->letter.datagram.note);
      messenger_.confirm(now_, received->letter,
                         is_order ? mac::Verdict::not_allowed : mac::Verdict::delivered);
    }
  }
  while (const std::optional<messaging::AlertState> changed = alerts_.poll_change()) {
    ports_.on_event(now_, *changed);
    if (wired_) {
      ports_.wire->reports.post({changed->group, changed->alert.sender, *changed});
    }
  }
  while (const std::optional<mac::GroupFragment> fragment = messenger_.poll_outgoing()) {
    station_.send_signalling(fragment->group, fragment->fragment);
  }
}

}  // namespace talkaround::flowgraphs
