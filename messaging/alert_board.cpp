#include "messaging/alert_board.hpp"

#include "core/variants.hpp"

namespace talkaround::messaging {
namespace {

// After a round of tries that nobody reported. It lets other notes have a turn.
constexpr Duration alert_retry_pause = 1s;
// For those that were out of reach or switched off, and to keep the position fresh.
constexpr Duration alert_refresh_interval = 20s;
constexpr int cancellations_sent = 3;

}  // namespace

void remember(std::vector<AlertState>& kept, const AlertState& changed) {
  std::erase_if(kept, [&](const AlertState& each) {
    return each.group == changed.group && each.alert.sender == changed.alert.sender;
  });
  if (changed.alert.is_on || (changed.is_own && !changed.is_acknowledged)) {
    kept.push_back(changed);
  }
}

AlertBoard::AlertBoard(NodeId self, Messenger& messenger, Locator locate,
                       const std::vector<AlertState>& kept)
    : self_(self), messenger_(messenger), locate_(std::move(locate)) {
  for (const AlertState& state : kept) {
    entries_[{state.group, state.alert.sender}] = {
        .state = state,
        .next_sending = state.is_own ? std::optional(Instant{}) : std::nullopt,
        .follows_node = state.alert.sender == self};
    changes_.push(state);
  }
}

void AlertBoard::change(Entry& entry, const AlertState& state) {
  if (std::exchange(entry.state, state) != state) {
    changes_.push(state);
  }
}

void AlertBoard::handle_own(Instant now, int group, mac::Alert alert) {
  alert.sender = alert.sender == NodeId::none ? self_ : alert.sender;
  Entry& entry = entries_[{group, alert.sender}];
  if (!alert.is_on && alert.sender != self_ && !entry.state.is_own) {
    changes_.push({group, alert});
    entries_.erase({group, alert.sender});
    return;
  }
  entry.follows_node = alert.sender == self_ && !alert.position;
  entry.next_sending = now;
  entry.reported_sendings = 0;
  AlertState state{group, alert, true};
  if (entry.follows_node && locate_) {
    state.alert.position = locate_();
  }
  changes_.push(entry.state = state);
  handle_timeout(now);
}

void AlertBoard::handle_timeout(Instant now) {
  std::erase_if(entries_, [now](const auto& each) {
    return is_due(each.second.next_sending, now) && !each.second.state.alert.is_on &&
           each.second.reported_sendings >= cancellations_sent;
  });
  for (auto& [key, entry] : entries_) {
    if (!is_due(entry.next_sending, now)) {
      continue;
    }
    AlertState state = entry.state;
    if (const auto position = entry.follows_node && locate_ ? locate_() : std::nullopt) {
      state.alert.position = position;
    }
    change(entry, state);
    if (entry.serial) {
      messenger_.withdraw(*entry.serial);
    }
    entry.serial = messenger_.handle_note(now, state.group, NodeId::none, state.alert);
    entry.next_sending.reset();
  }
}

AlertBoard::Entry* AlertBoard::sent_as(int serial) {
  const auto found =
      std::ranges::find(entries_, serial, [](const auto& each) { return each.second.serial; });
  return found == entries_.end() ? nullptr : &found->second;
}

void AlertBoard::handle_heard(const Letter& letter, const mac::Alert& alert) {
  const std::pair key(letter.group, alert.sender);
  if (entries_.contains(key) ? entries_.at(key).state.is_own : !alert.is_on) {
    return;
  }
  change(entries_[key], {letter.group, alert});
  if (!alert.is_on) {
    entries_.erase(key);
  }
}

bool AlertBoard::handle_event(Instant now, const MessageEvent& event, bool reports) {
  const Overloaded handle{
      [&](const NoteSent& sent) {
        const mac::Datagram& datagram = sent.letter.datagram;
        serials_.erase(datagram.serial);
        return std::holds_alternative<mac::Alert>(datagram.note) &&
               serials_.insert(datagram.serial).second;
      },
      [&](const NoteReceived& received) {
        const auto* alert = std::get_if<mac::Alert>(&received.letter.datagram.note);
        if (alert != nullptr) {
          handle_heard(received.letter, *alert);
        }
        if (alert != nullptr && reports) {
          messenger_.confirm(now, received.letter, mac::Verdict::delivered);
        }
        return alert != nullptr;
      },
      [&](const NoteReported& reported) {
        Entry* entry = serials_.contains(reported.serial) ? sent_as(reported.serial) : nullptr;
        if (entry != nullptr && !entry->next_sending) {
          ++entry->reported_sendings;
          entry->next_sending = now + alert_refresh_interval;
          change(*entry, {entry->state.group, entry->state.alert, true, true});
        }
        return serials_.contains(reported.serial);
      },
      [&](const NoteFailed& failed) {
        if (Entry* entry = serials_.contains(failed.serial) ? sent_as(failed.serial) : nullptr) {
          entry->next_sending = now + alert_retry_pause;
        }
        return serials_.contains(failed.serial);
      },
      [](const OrderUnconfirmed&) { return false; }};
  return std::visit(handle, event);
}

std::optional<Instant> AlertBoard::poll_deadline() const {
  std::optional<Instant> deadline;
  for (const auto& [key, entry] : entries_) {
    deadline = earliest(deadline, entry.next_sending);
  }
  return deadline;
}

}  // namespace talkaround::messaging
