// The switchboard's alerts.
#include "web/http.hpp"
#include "web/switchboard.hpp"

namespace talkaround::web {

void Switchboard::set_alert(Instant now, Session& session, int group, bool is_on,
                            std::optional<GeoPoint> position) {
  if (!session.message_allowance.take(now)) {
    throw Refusal(429, "too many messages");
  }
  const bool has_radios = site_.groups[group].wire != nullptr && site_.may_transmit;
  const mac::Alert alert{session.user.id, is_on, position};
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
  mac::AlertState state = entry->state;
  state.is_acknowledged = true;
  post_alert(state, entry->awaits_node);
}

void Switchboard::post_alert(const mac::AlertState& state, bool awaits_node) {
  const std::string from = name_of(state.alert.sender);
  AlertDesk::Entry entry{state, site_.groups[state.group].name, from, awaits_node};
  if (!alert_desk_.update(entry)) {
    return;
  }
  const AlertDesk::Entry* standing = alert_desk_.find(state.group, from);
  const Payload event = (standing != nullptr ? *standing : entry).event();
  for (const Session* session : channels_[state.group].attached) {
    session->tell(event);
  }
}

// A node that was switched off has dropped the request.
void Switchboard::repeat_alerts(Instant now) {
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
