#include "flowgraphs/mail_room.hpp"

namespace talkaround::flowgraphs {
namespace {

messaging::Settings messaging_settings(const NodeSettings& node, bool has_wire) {
  const bool is_control = node.role == Role::control;
  messaging::Settings settings{node.id,
                               node.profile->frame,
                               {},
                               !is_control || has_wire,
                               is_control || node.relay.is_willing,
                               node.is_gateway,
                               node.position_interval};
  for (int group = 0; group < std::ssize(node.groups); ++group) {
    if (const Group& each = node.groups[group]; each.enrolment) {
      settings.teams[group] = {*each.enrolment, each.key};
    }
  }
  std::ranges::transform(node.groups, std::back_inserter(settings.rosters), &Group::roster);
  return settings;
}

}  // namespace

MailRoom::MailRoom(const NodeSettings& settings, const NodePorts& ports, Transceiver& transceiver,
                   OrderHandler obey, const messaging::Memory& memory, const Random& random)
    : keyring_(transceiver.keyring()),
      messenger_(
          messaging_settings(settings, ports.wire != nullptr),
          {[this](Instant now) { return keyring_.clock().at(now); }, std::move(obey), ports.locate},
          memory, random.fork("messenger")) {
  // Before the first burst, so that none goes under a key that a lost radio has.
  for (auto [group, state] : memory.withdrawals) {
    state.stage = messaging::KeyStage::settled;
    follow(state);
  }
}

void MailRoom::follow(const messaging::WithdrawalState& state) {
  if (!state.key) {
    return;
  }
  if (std::exchange(keys_given_[state.group], *state.key) != *state.key) {
    keyring_.add_newer_key(state.group, *state.key, state.withdrawal.radios);
  }
  if (state.stage == messaging::KeyStage::in_use) {
    keyring_.use_newest_key(state.group);
  } else if (state.stage == messaging::KeyStage::settled) {
    keyring_.forget_older_keys(state.group);
  }
}

std::optional<messaging::MessageEvent> MailRoom::poll_event() {
  std::optional<messaging::MessageEvent> event = messenger_.poll_event();
  if (const auto* state = event ? std::get_if<messaging::WithdrawalState>(&*event) : nullptr) {
    follow(*state);
  }
  return event;
}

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
  if (const auto* voice = std::get_if<mac::Voice>(std::get_if<mac::Message>(&parcel.body))) {
    messenger_.handle_speech(now, voice->is_last);
  }
}

std::optional<mac::GroupPost> MailRoom::poll_outgoing(Instant now) {
  if (!is_due(poll_deadline(), now)) {
    return std::nullopt;
  }
  messenger_.handle_timeout(now);
  // What is sent at a time that the group does not keep would be turned away.
  return keyring_.clock().is_asking() ? std::nullopt : messenger_.poll_outgoing(now);
}

}  // namespace talkaround::flowgraphs
