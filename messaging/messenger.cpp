#include "messaging/messenger.hpp"

#include "core/variants.hpp"

namespace talkaround::messaging {

Messenger::Messenger(Settings settings, Ports ports, const Memory& memory, const Random& random)
    : shared_(std::move(settings), std::move(ports), random),
      alerts_(shared_, sender_, memory.alerts),
      recipient_(shared_, memory.taken, [this](Instant now, int group, const mac::Alert& alert) {
        return alerts_.handle_heard(now, group, alert);
      }) {}

void Messenger::handle_post(Instant now, const mac::GroupPost& heard) {
  const int group = heard.group;
  shared_.turns.handle_heard(now, heard.post);
  const Overloaded handle{
      [&](const mac::Fragment& fragment) { recipient_.handle_heard(now, group, fragment); },
      [&](const mac::Roll& roll) { recipient_.handle_heard(now, group, roll); },
      [&](const mac::Challenge& challenge) { sender_.handle_heard(now, group, challenge); },
      [&](const mac::Digest& digest) { alerts_.handle_heard(now, group, digest); },
      [&](const auto& for_both) {
        sender_.handle_heard(now, group, for_both);
        recipient_.handle_heard(now, group, for_both);
      }};
  std::visit(handle, heard.post);
  while (const std::optional<Progress> progress = sender_.poll_record_progress()) {
    alerts_.handle_progress(now, *progress);
  }
}

void Messenger::handle_sender(Instant now, int group, NodeId radio, bool is_post) {
  shared_.companies[group].handle_heard(now, radio);
  if (!is_post) {
    alerts_.handle_traffic(now, group);
  }
}

void Messenger::handle_timeout(Instant now) {
  sender_.handle_timeout(now);
  recipient_.handle_timeout(now);
  alerts_.handle_timeout(now);
}

std::optional<Instant> Messenger::poll_deadline() const {
  return earliest({shared_.turns.poll_deadline(), sender_.poll_deadline(),
                   recipient_.poll_deadline(), alerts_.poll_deadline()});
}

std::optional<mac::GroupPost> Messenger::poll_outgoing(Instant now) {
  const std::optional<Turns::Sent> sent = shared_.turns.poll_sent(now);
  if (!sent) {
    return std::nullopt;
  }
  if (sent->key.purpose != Turns::Purpose::send) {
    recipient_.handle_sent(now, *sent);
  } else if (const mac::Packed* whole = sender_.handle_sent(now, *sent)) {
    recipient_.handle_own(now, sent->key.group, *whole);
  }
  return mac::GroupPost{sent->key.group, sent->post};
}

}  // namespace talkaround::messaging
