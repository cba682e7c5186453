#include "flowgraphs/wire/participants.hpp"

#include "core/variants.hpp"
#include "mac/format/cell_fields.hpp"

namespace talkaround::flowgraphs::wire {

namespace cell = mac::cell;

cell::Request Participants::press(int group, NodeId user, mac::Priority priority) {
  int& number = spurt_numbers_[user];
  number = (number + 1) % (1 << mac::spurt_number_bits);
  presses_[user] = {group, {user, number}};
  return {{user, number}, NodeId::none, priority};
}

std::optional<cell::Release> Participants::release(NodeId user, floor::Ending reason) {
  const auto found = presses_.extract(user);
  if (!found) {
    return std::nullopt;
  }
  const Pressing& press = found.mapped();
  reports_.push({press.group, user, Released{press.revoked_by.value_or(reason)}});
  return cell::Release{press.spurt, press.last_frame.has_value(), press.last_frame.value_or(0)};
}

std::optional<cell::Speech> Participants::next_frame(NodeId user) {
  const auto found = presses_.find(user);
  if (found == presses_.end() || !found->second.is_granted) {
    return std::nullopt;
  }
  Pressing& press = found->second;
  press.last_frame = (press.last_frame.value_or(-1) + 1) % (1 << mac::frame_number_bits);
  return cell::Speech{press.spurt, *press.last_frame};
}

Participants::Pressing* Participants::find(mac::SpurtId spurt) {
  const auto found = presses_.find(spurt.origin);
  return found != presses_.end() && found->second.spurt == spurt ? &found->second : nullptr;
}

void Participants::handle_message(int group, const cell::Message& message) {
  if (message.is_individual) {
    return;
  }
  const NodeId user = message.to;
  const Overloaded handle{
      [&](const cell::Granted& granted) {
        if (Pressing* press = find(granted.spurt);
            press != nullptr && !std::exchange(press->is_granted, true)) {
          reports_.push({group, user, Granted()});
        }
      },
      [&](const cell::QueueStatus& status) {
        if (find(status.spurt) != nullptr) {
          reports_.push({group, user, Queued{status.position}});
        }
      },
      [&](const cell::Deny& deny) {
        if (find(deny.spurt) != nullptr) {
          presses_.erase(user);
          reports_.push({group, user, Rejected{name_in(cell::deny_reason_names, deny.reason)}});
        }
      },
      [&](const cell::Revoke& revoke) {
        if (Pressing* press = find(revoke.spurt); press != nullptr && !press->revoked_by) {
          press->revoked_by = revoke.reason == cell::RevokeReason::too_long
                                  ? floor::Ending::time_limit
                                  : floor::Ending::pre_empted;
          reports_.push({group, user, Interrupted{revoke.grace_ms}});
        }
      },
      [&](const cell::Taken& taken) {
        change_talker(group, taken.spurt.origin, {taken.priority, taken.is_permanent});
      },
      [&](const cell::Idle&) { change_talker(group, NodeId::none); },
      [&](const cell::Disconnect&) { change_talker(group, NodeId::none); },
      [](const auto&) {}};
  std::visit(handle, message.content);
}

void Participants::change_talker(int group, NodeId talker, Talker rank) {
  const NodeId before = std::exchange(talkers_[group], talker);
  if (before == talker) {
    return;
  }
  if (const auto found = presses_.find(before);
      found != presses_.end() && found->second.is_granted && found->second.group == group) {
    release(before, floor::Ending::no_ack);
  }
  reports_.push({group, talker, rank});
}

void Participants::handle_shutdown(floor::Ending reason) {
  while (!presses_.empty()) {
    release(presses_.begin()->first, reason);
  }
  for (const auto& [group, talker] : talkers_) {
    change_talker(group, NodeId::none);
  }
}

NodeId Participants::talker_in(int group) const {
  const auto found = talkers_.find(group);
  return found == talkers_.end() ? NodeId::none : found->second;
}

}  // namespace talkaround::flowgraphs::wire
