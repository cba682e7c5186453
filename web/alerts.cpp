// The switchboard's alerts.
#include <nlohmann/json.hpp>

#include "web/http.hpp"
#include "web/switchboard.hpp"

namespace talkaround::web {
namespace {

// A user's identity and a group's number follow the order of the service file.
live::AlertStore::Naming by_names(const Site& site) {
  const auto write = [&site](const messaging::AlertState& state) {
    return fmt::format("group = {}\nuser = {}\n", text_of(site.groups[state.group].name),
                       text_of(site.name_of(state.alert.sender)));
  };
  const auto read = [&site](settings::TableReader& table, messaging::AlertState& state) {
    const auto [group_name, user_name] = std::pair(table.text("group"), table.text("user"));
    const auto group = std::ranges::find(site.groups, group_name, &Site::Group::name);
    const auto user = std::ranges::find(site.web.users, user_name, &settings::User::name);
    if (group == site.groups.end() || user == site.web.users.end() || !user->may_use(group_name)) {
      site.on_notice(fmt::format(
          "warning: the alert of {} in {} is not restored, since the group no longer has that user",
          user_name, group_name));
      return false;
    }
    state.group = static_cast<int>(group - site.groups.begin());
    state.alert.sender = user->id;
    return true;
  };
  return {write, read};
}

}  // namespace

void Switchboard::restore_alerts() {
  if (site_.alerts_file.empty()) {
    return;
  }
  alert_store_.emplace(site_.alerts_file, by_names(site_), site_.on_notice);
  for (const messaging::AlertState& state : alert_store_->read()) {
    alert_desk_.update({state, site_.groups[state.group].name, site_.name_of(state.alert.sender),
                        false, state.is_acknowledged});
  }
}

void Switchboard::store_alerts() {
  if (!alert_store_) {
    return;
  }
  std::vector<messaging::AlertState> standing;
  for (const auto& [key, entry] : alert_desk_.entries()) {
    standing.push_back(entry.state);
  }
  alert_store_->write(standing);
}

void Switchboard::set_alert(Instant now, Session& session, int group, bool is_on,
                            std::optional<GeoPoint> position) {
  if (!session.message_allowance.take(now)) {
    throw Refusal(429, "too many messages");
  }
  const bool has_radios = site_.groups[group].wire != nullptr && site_.may_transmit;
  const mac::Alert alert{.sender = session.user.id,
                         .is_on = is_on,
                         .position = position,
                         .name = session.user.name,
                         .number = std::time(nullptr)};
  post_alert({group, alert, true}, has_radios);
  if (has_radios) {
    request(now, group, session.user.id, alert);
  }
}

void Switchboard::acknowledge_alert(const Session& session, int group, const std::string& from) {
  const AlertDesk::Entry* entry = alert_desk_.find(group, from);
  if (entry == nullptr || from == session.user.name) {
    throw Refusal(404, "nobody else has an alert as \"{}\"", from);
  }
  messaging::AlertState state = entry->state;
  state.is_acknowledged = true;
  post_alert(state, entry->awaits_node, true);
}

void Switchboard::post_alert(const messaging::AlertState& state, bool awaits_node, bool is_seen) {
  const std::string from = site_.name_of(state.alert.sender);
  AlertDesk::Entry entry{state, site_.groups[state.group].name, from, awaits_node, is_seen};
  if (!alert_desk_.update(entry)) {
    return;
  }
  store_alerts();
  const AlertDesk::Entry* standing = alert_desk_.find(state.group, from);
  const Payload event = (standing != nullptr ? *standing : entry).event();
  for (const Session* session : channels_[state.group].attached) {
    session->tell(event);
  }
}

// A node that was switched off has dropped the request.
void Switchboard::repeat_alerts(Instant now) {
  if (alert_store_) {
    alert_store_->service();
  }
  if (now < next_alert_repeat_) {
    return;
  }
  next_alert_repeat_ = now + 2s;
  for (const auto& [key, entry] : alert_desk_.entries()) {
    if (entry.awaits_node) {
      request(now, key.first, entry.state.alert.sender, entry.state.alert);
    }
  }
}

}  // namespace talkaround::web
