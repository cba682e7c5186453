#pragma once

#include "live/kept_positions.hpp"
#include "web/session.hpp"
#include "web/sites.hpp"

namespace talkaround::web {

/// The newest position of each radio, for those who are attached to its group.
class PositionDesk {
 public:
  explicit PositionDesk(const Site& site) : site_(site) {}

  /// The report's group is the site's.
  void handle_report(Instant now, const messaging::PositionReport& report,
                     const std::set<Session*>& attached);
  void tell_all(Instant now, const Session& session, int group) const;

 private:
  Payload event_of(const messaging::PositionReport& report) const;

  const Site& site_;
  live::KeptPositions positions_;
};

}  // namespace talkaround::web
