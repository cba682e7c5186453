#include "messaging/messenger.hpp"

#include "core/variants.hpp"

namespace talkaround::messaging {

Messenger::Messenger(Settings settings, Ports ports, const Memory& memory, const Random& random)
    : shared_(std::move(settings), std::move(ports), random),
      alerts_(shared_, sender_, memory.alerts, std::bind_front(&Messenger::handle_change, this)),
      positions_(shared_, sender_, std::bind_front(&Messenger::handle_change, this)),
      recipient_(
          shared_, memory.taken,
          [this](Instant now, int group, const mac::Alert& alert) {
            return alerts_.handle_heard(now, group, alert);
          },
          [this](Instant now, int group, const mac::Whereabouts& place) {
            positions_.handle_heard(now, group, place);
          }) {
  for (int group = 0; group < std::ssize(shared_.companies); ++group) {
    digests_.emplace_back(shared_, group);
    if (shared_.settings.teams.contains(group)) {
      const auto kept = memory.withdrawals.find(group);
      key_desks_.try_emplace(
          group, shared_, group,
          kept == memory.withdrawals.end() ? std::nullopt : std::optional(kept->second));
    }
  }
}

std::vector<mac::Record> Messenger::records_of(Instant now, int group) const {
  std::vector<mac::Record> records;
  std::ranges::move(alerts_.records_of(now, group), std::back_inserter(records));
  std::ranges::move(positions_.records_of(group), std::back_inserter(records));
  return records;
}

void Messenger::handle_change(Instant now, int group) {
  digests_[group].handle_change(now, records_of(now, group));
}

void Messenger::handle_digest(Instant now, int group, const mac::Digest& digest) {
  alerts_.restore(now);
  const Overloaded pass_on{
      [&](const mac::Alert& alert) { alerts_.pass_on(now, group, alert); },
      [&](const mac::Whereabouts& place) { positions_.pass_on(now, group, place.sender); }};
  for (const mac::Record& record :
       digests_[group].handle_heard(now, digest, records_of(now, group))) {
    std::visit(pass_on, record);
  }
}

KeyDesk* Messenger::key_desk_of(int group) {
  const auto found = key_desks_.find(group);
  return found == key_desks_.end() ? nullptr : &found->second;
}

void Messenger::withdraw(Instant now, int group, NodeId radio) {
  if (KeyDesk* desk = key_desk_of(group)) {
    desk->withdraw(now, radio);
  }
}

void Messenger::handle_post(Instant now, const mac::GroupPost& heard) {
  const int group = heard.group;
  KeyDesk* desk = key_desk_of(group);
  if (const auto* fragment = std::get_if<mac::KeyFragment>(&heard.post);
      fragment != nullptr && desk != nullptr && desk->is_echo(*fragment)) {
    return;
  }
  shared_.turns.handle_heard(now, heard.post);
  const Overloaded handle{
      [&](const mac::Fragment& fragment) { recipient_.handle_heard(now, group, fragment); },
      [&](const mac::Roll& roll) { recipient_.handle_heard(now, group, roll); },
      [&](const mac::Challenge& challenge) { sender_.handle_heard(now, group, challenge); },
      [&](const mac::Digest& digest) { handle_digest(now, group, digest); },
      [&](const mac::OwnPosition& own) { positions_.handle_heard(now, group, own); },
      [&]<typename Kind>(const Kind& other) {
        if constexpr (!mac::KeyPost<Kind>) {
          sender_.handle_heard(now, group, other);
          recipient_.handle_heard(now, group, other);
        } else if (desk != nullptr) {
          desk->handle_heard(now, other);
        }
      }};
  std::visit(handle, heard.post);
  while (const std::optional<Progress> progress = sender_.poll_record_progress()) {
    alerts_.handle_progress(now, *progress);
  }
}

void Messenger::handle_sender(Instant now, int group, NodeId radio, bool is_post) {
  shared_.companies[group].handle_heard(now, radio);
  if (!is_post) {
    digests_[group].handle_traffic(now);
  }
}

void Messenger::handle_unopened(Instant now) {
  for (auto& [group, desk] : key_desks_) {
    desk.handle_unopened(now);
  }
}

void Messenger::handle_timeout(Instant now) {
  sender_.handle_timeout(now);
  recipient_.handle_timeout(now);
  alerts_.handle_timeout(now);
  positions_.handle_timeout(now);
  for (int group = 0; group < std::ssize(digests_); ++group) {
    if (is_due(digests_[group].poll_deadline(), now)) {
      digests_[group].handle_timeout(now, records_of(now, group), alerts_.is_pressing(now, group));
    }
  }
  for (auto& [group, desk] : key_desks_) {
    desk.handle_timeout(now);
  }
}

std::optional<Instant> Messenger::poll_deadline() const {
  std::optional<Instant> deadline =
      earliest({shared_.turns.poll_deadline(), sender_.poll_deadline(), recipient_.poll_deadline(),
                alerts_.poll_deadline(), positions_.poll_deadline()});
  for (const Digests& each : digests_) {
    deadline = earliest(deadline, each.poll_deadline());
  }
  for (const auto& [group, desk] : key_desks_) {
    deadline = earliest(deadline, desk.poll_deadline());
  }
  return deadline;
}

std::optional<mac::GroupPost> Messenger::poll_outgoing(Instant now) {
  const std::optional<Turns::Sent> sent = shared_.turns.poll_sent(now);
  if (!sent) {
    return std::nullopt;
  }
  if (mac::is_about_keys(sent->post)) {
    key_desks_.at(sent->key.group).handle_sent(now, *sent);
  } else if (sent->key.purpose != Turns::Purpose::send) {
    recipient_.handle_sent(now, *sent);
  } else if (const mac::Packed* whole = sender_.handle_sent(now, *sent)) {
    recipient_.handle_own(now, sent->key.group, *whole);
  }
  return mac::GroupPost{sent->key.group, sent->post};
}

}  // namespace talkaround::messaging
