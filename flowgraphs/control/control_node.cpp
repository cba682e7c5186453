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
      mail_(
          settings_, ports_, transceiver_,
          [](NodeId, const mac::Order&) { return mac::Verdict::not_allowed; }, memory.messaging,
          random) {
  mail_.set_beat(shared_beat(settings_.profile->cell_frame));
  mail_.set_in_cell(true);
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
  if (is_due(control_.poll_deadline(), now_)) {
    control_.handle_timeout(now_);
  }
  collect_outputs();
  while (const std::optional<Upkeep> upkeep = transceiver_.poll_upkeep()) {
    station_.send_signalling(upkeep->way.group, upkeep->body);
  }
  transceiver_.transmit_due(now_, station_);
}

std::optional<Instant> ControlNode::poll_deadline() const {
  // A wired user's request may come at any time.
  return wired_
             ? now_
             : earliest({control_.poll_deadline(), mail_.poll_deadline(),
                         transceiver_.poll_deadline(), transceiver_.deadline_of(now_, station_)});
}

void ControlNode::handle_command(Instant at, const Command& command) {
  now_ = std::max(now_, at);
  if (const auto* send = std::get_if<command::Send>(&command)) {
    mail_.perform(now_, *send);
  } else if (const auto* alert = std::get_if<command::Alert>(&command)) {
    mail_.perform(now_, *alert);
  } else if (const auto* withdraw = std::get_if<command::Withdraw>(&command)) {
    mail_.perform(now_, *withdraw);
  } else if (const auto* bearer = std::get_if<command::SetBearer>(&command)) {
    control_.set_bearer(now_, bearer->is_active);
  }
  collect_outputs();
}

void ControlNode::handle_shutdown(Instant at, floor::Ending reason) {
  if (wired_) {
    wired_->handle_shutdown(std::max(now_, at), reason);
  }
  if (reason != floor::Ending::end_of_run) {
    mail_.handle_shutdown();
  }
  collect_mail();
}

void ControlNode::handle_wired_request(const wire::Request& request) {
  if (const auto* send = std::get_if<wire::Send>(&request.content)) {
    tokens_.expect(send->token);
    mail_.perform(now_, command::Send{request.group, send->destination, send->note, send->author});
  } else if (const auto* alert = std::get_if<mac::Alert>(&request.content)) {
    mail_.perform(now_, command::Alert{request.group, *alert});
  } else {
    wired_->handle_request(now_, request);
  }
  collect_outputs();
}

void ControlNode::handle_arrival(const Arrival& arrival) {
  if (!arrival.heard) {
    mail_.handle_unopened(now_);
  }
  if (!arrival.heard || !station_.has_slot(arrival.claimed_slot)) {
    return;
  }
  const auto& [sender, parcel] = *arrival.heard;
  mail_.handle_heard(now_, *arrival.heard);
  if (const auto* post = std::get_if<mac::Post>(&parcel.body)) {
    // Sealed again, it would be taken for this node's own.
    if (!std::holds_alternative<mac::OwnPosition>(*post)) {
      station_.send_signalling(parcel.group, *post);
    }
    mail_.handle_post(now_, {parcel.group, *post});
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
  if (const std::optional<mac::GroupPost> post = mail_.poll_outgoing(now_)) {
    station_.send_signalling(post->group, post->post);
  }
  collect_mail();
  station_.set_spare_slots(control_.spare_slots());
}

void ControlNode::collect_mail() {
  while (const std::optional<messaging::MessageEvent> event = mail_.poll_event()) {
    ports_.on_event(now_, *event);
    if (wired_) {
      tokens_.handle_event(*event, *ports_.wire);
    }
  }
  while (const std::optional<messaging::AlertState> changed = mail_.poll_alert()) {
    ports_.on_event(now_, *changed);
    if (wired_) {
      ports_.wire->reports.post({changed->group, changed->alert.sender, *changed});
    }
  }
}

}  // namespace talkaround::flowgraphs
