#include "experiment/report/delivery_tallies.hpp"

#include <fmt/format.h>

#include "core/units.hpp"

namespace talkaround::experiment {
namespace {

using observe::Event;

constexpr const char* shown_twice = "shown-twice";
constexpr const char* shown_changed = "shown-changed";
constexpr const char* false_outcome = "false-outcome";

double time_s_of(const Event& event) { return rounded(event.time_s, 4); }

std::optional<std::string> text_if_any(const Event& event, std::string_view field) {
  return event.has(field) ? std::optional(event.text(field)) : std::nullopt;
}

std::vector<std::string> other_members(const Scenario& scenario, const HeldKeys& keys,
                                       const Event& event, const std::string& sender) {
  std::vector<std::string> names;
  for (std::size_t site = 0; site < scenario.nodes.size(); ++site) {
    if (scenario.nodes[site].carries_voice() && scenario.nodes[site].is_in(event.text("group")) &&
        scenario.names[site] != sender) {
      names.push_back(scenario.names[site]);
    }
  }
  for (const std::string& out : keys.withdrawn_at(sender, event.text("group"), event.time_s)) {
    std::erase(names, out);
  }
  return names;
}

MessageReport message_of(const Event& event) {
  return {text_if_any(event, "author").value_or(event.text("from")),
          text_if_any(event, "to"),
          event.text("group"),
          time_s_of(event),
          text_if_any(event, "text"),
          event.has("status") ? std::optional(event.integer("status")) : std::nullopt,
          text_if_any(event, "order")};
}

std::vector<double> position_of(const Event& event) {
  return event.has("position_deg") ? event.numbers("position_deg") : std::vector<double>();
}

std::optional<std::vector<double>> position_if_any(const Event& event) {
  return event.has("position_deg") ? std::optional(position_of(event)) : std::nullopt;
}

}  // namespace

void MessageTally::add(const Event& event) {
  if (event.kind == "withdrawal") {
    keys_.add(event);
    return;
  }
  const Key key(text_if_any(event, "from").value_or(event.node), event.integer("serial"));
  if (event.kind == "message-sent") {
    add_sent(key, event);
    return;
  }
  if (event.kind == "message-received" && scenario_.may_lack_lines && !places_.contains(key)) {
    MessageReport& message = add_message(key, event);
    message.sent_s = rounded(event.time_s - (event.has("age_s") ? event.number("age_s") : 0), 4);
  }
  const auto place = places_.find(key);
  if (place == places_.end()) {
    if (event.kind == "message-received") {
      faults_.push_back(
          {shown_changed, event.time_s,
           fmt::format("{} was shown a message that {} never sent", event.node, key.first)});
    }
    return;
  }
  MessageReport& message = messages_[place->second];
  if (event.kind == "message-received") {
    add_received(message, event);
  } else if (event.kind == "message-reported") {
    RecipientReport& recipient = message.recipients[event.text("by")];
    recipient.reported_s = time_s_of(event);
    recipient.verdict = event.text("verdict");
    // The logs of earlier releases have no line for an outcome.
    message.outcome = *recipient.verdict == "delivered" ? "delivered" : "refused";
    if (scenario_.may_lack_lines) {
      std::erase(message.missing, event.text("by"));
    }
  } else {
    add_outcome(message, event);
  }
}

MessageReport& MessageTally::add_message(const Key& key, const Event& event) {
  places_[key] = messages_.size();
  MessageReport& message = messages_.emplace_back(message_of(event));
  message.outcome = unknown_outcome;
  message.missing = other_members(scenario_, keys_, event, key.first);
  if (message.to) {
    // Nothing shows what an addressee with no log got.
    const bool is_known =
        !scenario_.may_lack_lines || std::ranges::count(message.missing, *message.to) > 0;
    message.missing.assign(is_known ? 1 : 0, *message.to);
  }
  return message;
}

void MessageTally::add_sent(const Key& key, const Event& event) {
  // Where only wall clocks join two logs, a message may seem to arrive before it is sent.
  const auto place = places_.find(key);
  MessageReport& message =
      place != places_.end() && messages_[place->second].outcome == unknown_outcome
          ? messages_[place->second]
          : add_message(key, event);
  message.sent_s = time_s_of(event);
  message.outcome = "pending";
  message.unconfirmed =
      message.to ? std::vector{*message.to} : other_members(scenario_, keys_, event, key.first);
}

void MessageTally::add_received(MessageReport& message, const Event& event) {
  const auto blame = [&](const char* kind, std::string_view how) {
    faults_.push_back({kind, event.time_s,
                       fmt::format("{} was shown the message that {} sent at {:.2f} s {}",
                                   event.node, message.from, message.sent_s, how)});
  };
  const auto content = [](const MessageReport& each) {
    return std::tie(each.from, each.to, each.text, each.status, each.order);
  };
  RecipientReport& recipient = message.recipients[event.node];
  recipient.received_s = recipient.received_s.value_or(time_s_of(event));
  std::erase(message.missing, event.node);
  if (++recipient.times_shown == 2) {
    blame(shown_twice, "twice");
  }
  if (const MessageReport shown = message_of(event); content(shown) != content(message)) {
    blame(shown_changed, "as another");
  }
  if (message.outcome == "failed") {
    blame(false_outcome, "though its sender was told that it failed");
  }
}

void MessageTally::add_outcome(MessageReport& message, const Event& event) {
  message.outcome = text_if_any(event, "outcome").value_or("failed");
  if (event.integer("serial") < 0 || !event.has("outcome")) {
    return;
  }
  message.unconfirmed = event.texts("unconfirmed");
  const std::vector<std::string> confirmed = event.texts("confirmed");
  const auto is_missing = [&](const std::string& name) {
    return std::ranges::count(message.missing, name) > 0;
  };
  const bool is_belied = std::ranges::any_of(confirmed, is_missing) ||
                         (message.outcome == "delivered" && !message.missing.empty());
  if ((is_belied && !scenario_.may_lack_lines) ||
      (message.outcome == "failed" && !message.recipients.empty())) {
    faults_.push_back(
        {false_outcome, event.time_s,
         fmt::format(R"({} was told "{}" of its message at {:.2f} s, which {} lacked)", event.node,
                     message.outcome, message.sent_s,
                     message.missing.empty() ? "nobody"
                                             : fmt::to_string(fmt::join(message.missing, ", ")))});
  }
}

void AlertTally::add(const Event& event) {
  if (event.kind == "withdrawal") {
    keys_.add(event);
    return;
  }
  const Key key(event.text("from"), event.text("group"),
                event.has("number") ? event.number("number") : 0);
  end_others(key, event);
  if (event.flag("own")) {
    add_own(key, event);
  } else if (event.kind == "alert") {
    add_shown(key, event);
  } else if (!event.flag("cleared_here") && event.has("number")) {
    ends_heard_.emplace(key, event.node);
  }
}

// Whatever a node now holds of a sender takes the place of all before.
void AlertTally::end_others(const Key& key, const Event& event) {
  const auto& [from, group, number] = key;
  for (auto each = places_.lower_bound({from, group, 0});
       each != places_.end() && each->first <= key; ++each) {
    AlertReport& alert = alerts_[each->second];
    if (each->first == key && event.kind == "alert") {
      continue;
    }
    // The owner's log may have ended before.
    if (event.flag("own") ||
        (scenario_.may_lack_lines && event.has("number") && !event.flag("cleared_here"))) {
      alert.cancelled_s = alert.cancelled_s.value_or(time_s_of(event));
    }
    if (const auto shown = alert.recipients.find(event.node); shown != alert.recipients.end()) {
      shown->second.cleared_s = shown->second.cleared_s.value_or(time_s_of(event));
    }
  }
}

AlertReport& AlertTally::alert_of(const Key& key, const Event& event) {
  const auto [place, is_new] = places_.try_emplace(key, alerts_.size());
  if (is_new) {
    alerts_.push_back(
        {.from = event.text("from"),
         .group = event.text("group"),
         .raised_s = time_s_of(event),
         .position_deg = position_if_any(event),
         .outcome = std::string(unknown_outcome),
         .missing = other_members(scenario_, keys_, event,
                                  event.flag("own") ? event.node : event.text("from"))});
  }
  return alerts_[place->second];
}

void AlertTally::add_own(const Key& key, const Event& event) {
  if (event.kind != "alert") {
    return;
  }
  // Earlier releases gave alerts no numbers, so only an end parts one from the next.
  if (!event.has("number") && alert_of(key, event).cancelled_s) {
    places_.erase(key);
  }
  AlertReport& alert = alert_of(key, event);
  if (alert.outcome == unknown_outcome) {
    alert.outcome = "unconfirmed";
    alert.unconfirmed = scenario_.may_lack_lines ? event.texts("unconfirmed") : alert.missing;
    std::erase(alert.missing, event.node);
  }
  positions_.emplace(key, position_of(event));
  if (event.flag("acknowledged")) {
    alert.acknowledged_s = alert.acknowledged_s.value_or(time_s_of(event));
  }
  for (const std::string& name : event.texts("confirmed")) {
    if (std::ranges::count(alert.confirmed, name) > 0) {
      continue;
    }
    alert.confirmed.push_back(name);
    std::erase(alert.unconfirmed, name);
    alert.outcome = alert.unconfirmed.empty() ? "delivered" : "partial";
    if (scenario_.may_lack_lines) {
      std::erase(alert.missing, name);
    } else if (std::ranges::count(alert.missing, name) > 0) {
      faults_.push_back({false_outcome, event.time_s,
                         fmt::format("{} was told that {} has its alert", event.node, name)});
    }
  }
}

void AlertTally::add_shown(const Key& key, const Event& event) {
  const auto blame = [&](const char* kind, std::string_view how) {
    faults_.push_back(
        {kind, event.time_s,
         fmt::format("{} shows an alert of {} {}", event.node, event.text("from"), how)});
  };
  if (!scenario_.may_lack_lines && !positions_.contains({key, position_of(event)})) {
    blame(shown_changed, "that was never raised, or not there");
  }
  if (!scenario_.may_lack_lines && !places_.contains(key)) {
    return;
  }
  AlertReport& alert = alert_of(key, event);
  AlertReport::Recipient& recipient =
      alert.recipients.try_emplace(event.node, AlertReport::Recipient{time_s_of(event)})
          .first->second;
  if (std::exchange(recipient.cleared_s, std::nullopt) || recipient.times_shown == 0) {
    ++recipient.times_shown;
  }
  if (ends_heard_.contains({key, event.node})) {
    blame("alert-outlives-end", "again, after it had heard of its end");
  }
  recipient.position_deg = position_if_any(event);
  recipient.position_age_s =
      event.has("position_age_s") ? std::optional(event.number("position_age_s")) : std::nullopt;
  std::erase(alert.missing, event.node);
}

}  // namespace talkaround::experiment
