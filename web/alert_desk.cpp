#include "web/alert_desk.hpp"

#include <nlohmann/json.hpp>

#include "web/http.hpp"

namespace talkaround::web {
namespace {

using messaging::AlertState;
using messaging::KeptAlerts;

// A node that is switched off drops what it is offered.
constexpr Duration offer_interval = 2s;

double seconds_at(Instant now) { return to_seconds(now.time_since_epoch()); }

// A user's identity and a group's number follow the order of the service file.
live::AlertStore::Naming by_names(const Site& site) {
  const auto write = [&site](const AlertState& state) {
    return fmt::format("group = {}\nuser = {}\n", text_of(site.groups[state.group].name),
                       text_of(state.alert.name));
  };
  const auto read = [&site](settings::TableReader& table, AlertState& state) {
    const auto [group_name, user_name] = std::pair(table.text("group"), table.text("user"));
    const auto group = std::ranges::find(site.groups, group_name, &Site::Group::name);
    const auto user = std::ranges::find(site.web.users, user_name, &settings::User::name);
    if (group == site.groups.end() || user == site.web.users.end() || !user->may_use(group_name)) {
      if (state.alert.is_on) {
        site.on_notice(fmt::format(
            "warning: the alert of {} in {} is not restored, since the group no longer has that "
            "user",
            user_name, group_name));
      }
      return false;
    }
    state.group = static_cast<int>(group - site.groups.begin());
    state.alert.sender = user->id;
    state.alert.name = user->name;
    return true;
  };
  return {write, read};
}

}  // namespace

AlertDesk::AlertDesk(const Site& site, const Sessions& sessions, Instant now)
    : site_(site), sessions_(sessions) {
  if (site.alerts_file.empty()) {
    return;
  }
  for (const AlertState& state :
       store_.emplace(site.alerts_file, by_names(site), site.on_notice).read()) {
    records_.keep(state, seconds_at(now));
    // With no radios, only a user can have acknowledged it.
    if (state.is_acknowledged) {
      seen_[KeptAlerts::key_of(state)] = {state.alert.number};
    }
  }
}

std::optional<mac::Alert> AlertDesk::numbered(Instant now, int group, mac::Alert alert) const {
  const mac::Alert held = records_.find({group, alert.owner()}, seconds_at(now))
                              .value_or(AlertState{.alert = {.is_on = false}})
                              .alert;
  alert.number = held.number;
  if (!alert.is_on) {
    return held.is_on ? std::optional(alert) : std::nullopt;
  }
  alert.revision = held.revision + 1;
  if (!held.is_on || !alert.position || alert.position == held.position ||
      alert.revision > highest_alert_revision) {
    alert.number =
        std::min(std::max<std::int64_t>(held.number + 1, std::time(nullptr)), highest_alert_number);
    alert.revision = 0;
  }
  return alert;
}

void AlertDesk::handle_user_record(Instant now, int group, const mac::Alert& alert) {
  AlertState state{group, alert, true};
  const Key key = KeptAlerts::key_of(state);
  const std::optional<AlertState> held = records_.find(key, seconds_at(now));
  if (held && !is_newer(alert, held->alert)) {
    return;
  }
  if (held && held->alert.number == alert.number && alert.is_on) {
    state = *held;
    state.alert = alert;
    state.is_cleared = false;
  }
  keep(now, state);
  if (site_.has_radios(group)) {
    awaiting_node_.insert(key);
    offer_to_node(state);
  }
}

void AlertDesk::handle_node_record(Instant now, AlertState state) {
  // The last release stored a user's with no name and no number. It is put aside at the node, and
  // goes on under the user's name.
  const auto user = std::ranges::find(site_.web.users, state.alert.sender, &settings::User::id);
  if (state.is_own && state.alert.name.empty() && user != site_.web.users.end()) {
    if (state.stands()) {
      offer_to_node({state.group, {.sender = user->id, .is_on = false}});
      state.alert.name = user->name;
      state.alert.number = 1;
      handle_user_record(now, state.group, state.alert);
    }
    return;
  }
  const Key key = KeptAlerts::key_of(state);
  const std::optional<AlertState> held = records_.find(key, seconds_at(now));
  if (!held || !is_newer(held->alert, state.alert)) {
    awaiting_node_.erase(key);
    keep(now, state);
  }
}

void AlertDesk::keep(Instant now, const AlertState& state) {
  const std::optional<AlertState> held = records_.find(KeptAlerts::key_of(state), seconds_at(now));
  const auto ageless = [this](const AlertState& each) {
    Json fields = fields_of(each, false);
    fields.erase("position_age_s");
    return std::pair(fields, each.alert.is_on);
  };
  records_.keep(state, seconds_at(now));
  if (!held || ageless(*held) != ageless(state)) {
    publish(now, state, held && held->stands());
  }
}

void AlertDesk::publish(Instant now, const AlertState& state, bool has_stood) {
  if (store_) {
    std::vector<AlertState> states = records_.at(seconds_at(now));
    for (AlertState& each : states) {
      each.is_acknowledged = seen_of(each) != nullptr;
    }
    store_->write(states);
  }
  const Payload for_owner = make_event("alert", fields_of(state, true));
  const Payload for_others = make_event("alert", fields_of(state, false));
  for (const auto& [id, session] : sessions_) {
    if (session->user.name == state.alert.name &&
        session->user.may_use(site_.groups[state.group].name)) {
      session->tell(for_owner);
    } else if (session->groups.contains(state.group) && (has_stood || state.stands())) {
      session->tell(for_others);
    }
  }
}

void AlertDesk::acknowledge(Instant now, const settings::User& by, int group,
                            const std::string& from, std::optional<std::int64_t> number) {
  const std::vector<AlertState> states = records_.at(seconds_at(now));
  const auto found = std::ranges::find_if(states, [&](const AlertState& each) {
    return each.group == group && each.stands() && name_of(each.alert) == from &&
           each.alert.number == number.value_or(each.alert.number);
  });
  if (found == states.end() || from == by.name) {
    throw Refusal(404, "nobody else has {} alert as \"{}\"", number ? "that" : "an", from);
  }
  if (seen_of(*found) == nullptr) {
    seen_[KeptAlerts::key_of(*found)] = {found->alert.number, by.name};
    publish(now, *found, true);
  }
}

void AlertDesk::tend(Instant now) {
  if (store_) {
    store_->service();
  }
  if (now >= next_offer_) {
    next_offer_ = now + offer_interval;
    for (const Key& key : awaiting_node_) {
      offer_to_node(records_.find(key, seconds_at(now)).value());
    }
  }
}

void AlertDesk::offer_to_node(const AlertState& state) const {
  const Site::Group& route = site_.groups[state.group];
  route.wire->requests.post({route.place, state.alert.sender, state.alert});
}

void AlertDesk::tell_standing(Instant now, const Session& session, int group) const {
  for (const AlertState& state : records_.at(seconds_at(now))) {
    if (state.group == group && state.stands()) {
      session.tell(make_event("alert", fields_of(state, false)));
    }
  }
}

Json AlertDesk::records_of(Instant now, const settings::User& user) const {
  Json records = Json::array();
  for (int group = 0; group < std::ssize(site_.groups); ++group) {
    const auto state = records_.find({group, {user.name, NodeId::none}}, seconds_at(now));
    if (state && user.may_use(site_.groups[group].name)) {
      records.push_back(fields_of(*state, true));
    }
  }
  return records;
}

const AlertDesk::Seen* AlertDesk::seen_of(const AlertState& state) const {
  const auto found = seen_.find(KeptAlerts::key_of(state));
  return found != seen_.end() && found->second.number == state.alert.number && state.alert.is_on
             ? &found->second
             : nullptr;
}

std::string AlertDesk::name_of(const mac::Alert& alert) const {
  return alert.name.empty() ? site_.name_of(alert.sender) : alert.name;
}

// An operator's clearing ends nothing, so the owner is not told of it.
Json AlertDesk::fields_of(const AlertState& state, bool is_for_owner) const {
  const mac::Alert& alert = state.alert;
  const Seen* seen = seen_of(state);
  const bool lacks_word = state.is_own && state.confirmed.empty() && state.unconfirmed.empty();
  return {
      {"group", site_.groups[state.group].name},
      {"from", name_of(alert)},
      {"number", alert.number},
      {"revision", alert.revision},
      {"on", is_for_owner ? alert.is_on : state.stands()},
      {"position_deg",
       alert.position ? Json{alert.position->latitude_deg, alert.position->longitude_deg} : Json()},
      {"position_age_s",
       alert.position && alert.position_age_s ? Json(rounded(*alert.position_age_s, 1)) : Json()},
      {"acknowledged", alert.is_on && (state.is_acknowledged || seen != nullptr)},
      {"seen", seen != nullptr},
      {"seen_by", seen != nullptr && !seen->by.empty() ? Json(seen->by) : Json()},
      {"confirmed", site_.names_of(state.confirmed)},
      {"unconfirmed", site_.names_of(lacks_word && !state.is_acknowledged
                                         ? site_.groups[state.group].other_radios()
                                         : state.unconfirmed)}};
}

}  // namespace talkaround::web
