#include "web/position_desk.hpp"

#include <nlohmann/json.hpp>

namespace talkaround::web {

void PositionDesk::handle_report(Instant now, const messaging::PositionReport& report,
                                 const std::set<Session*>& attached) {
  positions_.keep(report, to_seconds(now.time_since_epoch()));
  const Payload event = event_of(report);
  for (const Session* session : attached) {
    session->tell(event);
  }
}

void PositionDesk::tell_all(Instant now, const Session& session, int group) const {
  for (const messaging::PositionReport& report :
       positions_.at(to_seconds(now.time_since_epoch()))) {
    if (report.group == group) {
      session.tell(event_of(report));
    }
  }
}

Payload PositionDesk::event_of(const messaging::PositionReport& report) const {
  const double age_s = rounded(report.age_s, 1);
  return make_event(
      "position",
      {{"group", site_.groups[report.group].name},
       {"from", site_.name_of(report.radio)},
       {"position_deg",
        {rounded(report.position.latitude_deg, 5), rounded(report.position.longitude_deg, 5)}},
       {"position_age_s", report.is_by_hand ? Json() : Json(age_s)},
       {"age_s", age_s}});
}

}  // namespace talkaround::web
