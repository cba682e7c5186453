#include "web/alert_desk.hpp"

#include <nlohmann/json.hpp>

namespace talkaround::web {

Payload AlertDesk::Entry::event() const {
  const std::optional<GeoPoint>& position = state.alert.position;
  return make_event(
      "alert",
      {{"group", group},
       {"from", from},
       {"on", state.alert.is_on},
       {"position_deg", position ? Json{position->latitude_deg, position->longitude_deg} : Json()},
       {"acknowledged", state.is_acknowledged},
       {"seen", is_seen}});
}

bool AlertDesk::update(Entry entry) {
  const std::pair key(entry.state.group, entry.from);
  const Entry* known = find(key.first, key.second);
  messaging::AlertState& state = entry.state;
  state.is_acknowledged = state.alert.is_on && (state.is_acknowledged ||
                                                (known != nullptr && known->state.is_acknowledged));
  entry.is_seen = state.alert.is_on && (entry.is_seen || (known != nullptr && known->is_seen));
  const bool is_news = known == nullptr
                           ? state.alert.is_on
                           : known->state.alert != state.alert || known->is_seen != entry.is_seen ||
                                 known->state.is_acknowledged != state.is_acknowledged;
  if (state.alert.is_on || entry.awaits_node) {
    entries_.insert_or_assign(key, std::move(entry));
  } else {
    entries_.erase(key);
  }
  return is_news;
}

const AlertDesk::Entry* AlertDesk::find(int group, const std::string& from) const {
  const auto found = entries_.find({group, from});
  return found == entries_.end() || !found->second.state.alert.is_on ? nullptr : &found->second;
}

void AlertDesk::tell_standing(const Session& session, int group) const {
  for (const auto& [key, entry] : entries_) {
    if (key.first == group && entry.state.alert.is_on) {
      session.tell(entry.event());
    }
  }
}

}  // namespace talkaround::web
