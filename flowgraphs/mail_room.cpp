#include "flowgraphs/mail_room.hpp"

namespace talkaround::flowgraphs {
namespace {

messaging::Settings messaging_settings(const NodeSettings& node, bool has_wire) {
  const bool is_control = node.role == Role::control;
  messaging::Settings settings{node.id,
                               node.profile->frame,
                               {},
                               !is_control || has_wire,
                               is_control || node.relay.is_willing};
  std::ranges::transform(node.groups, std::back_inserter(settings.rosters), &Group::roster);
  return settings;
}

}  // namespace

MailRoom::MailRoom(const NodeSettings& settings, const NodePorts& ports, Transceiver& transceiver,
                   OrderHandler obey, const messaging::Memory& memory, const Random& random)
    : clock_(transceiver.keyring().clock()),
      messenger_(messaging_settings(settings, ports.wire != nullptr),
                 {[this](Instant now) { return clock_.at(now); }, std::move(obey), ports.locate},
                 memory, random.fork("messenger")) {}

void MailRoom::perform(Instant now, const command::Send& send) {
  messenger_.handle_message(
      now, send.group, {.destination = send.destination, .note = send.note, .author = send.author});
}

void MailRoom::perform(Instant now, const command::Alert& alert) {
  alert.alert.name.empty() ? messenger_.alerts().handle_command(now, alert.group, alert.alert)
                           : messenger_.alerts().handle_user_record(now, alert.group, alert.alert);
}

// A copy's header still names the radio that it came from.
void MailRoom::handle_heard(Instant now, const mac::SignedParcel& heard) {
  const mac::Parcel& parcel = heard.parcel;
  if (parcel.group != mac::whole_channel) {
    const NodeId radio = parcel.step > 0 ? mac::header_of(parcel.sealed).sender : heard.sender;
    messenger_.handle_sender(now, parcel.group, radio,
                             std::holds_alternative<mac::Post>(parcel.body));
  }
}

std::optional<mac::GroupPost> MailRoom::poll_outgoing(Instant now) {
  if (!is_due(poll_deadline(), now)) {
    return std::nullopt;
  }
  messenger_.handle_timeout(now);
  // What is sent at a time that the group does not keep would be turned away.
  return clock_.is_asking() ? std::nullopt : messenger_.poll_outgoing(now);
}

}  // namespace talkaround::flowgraphs
