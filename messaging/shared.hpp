#pragma once

#include <functional>

#include "core/outbox.hpp"
#include "mac/format/frame_shape.hpp"
#include "mac/format/group_time.hpp"
#include "mac/security/enrolment.hpp"
#include "messaging/company.hpp"
#include "messaging/events.hpp"
#include "messaging/turns.hpp"

namespace talkaround::messaging {

/// However busy the air is, no whole is sent, or kept for its repeats, for longer.
inline constexpr double lifetime_frames = 2000;

struct TeamKeys {
  mac::Enrolment enrolment;
  /// The group's, as it was enrolled.
  mac::GroupKey first_key;
};

struct Settings {
  NodeId self = NodeId::none;
  mac::FrameShape frame;
  /// One for each group.
  std::vector<Roster> rosters{nullptr};
  /// False where nobody reads what is for a whole group, unless its roster lists this node.
  bool is_attended = true;
  /// Whether it passes posts on, so that another's Digest reaches its neighbours too.
  bool relays = true;
  bool is_gateway = false;
  /// None if it keeps its position to itself.
  std::optional<Duration> position_interval;
  /// By group, for those in which it is enrolled.
  std::map<int, TeamKeys> teams;
};

/// Is told that a group's records are no longer those of its last Digest.
using RecordWatcher = std::function<void(Instant, int group)>;

/// What a node gives its messenger.
struct Ports {
  std::function<mac::GroupTime(Instant)> group_time;
  /// Obeys an order, or says why not.
  std::function<mac::Verdict(NodeId source, const mac::Order&)> obey;
  /// It may be empty.
  std::function<std::optional<Fix>()> locate;
};

/// What the parts of a messenger have in common.
struct Shared {
  Shared(Settings given, Ports plugged, const Random& source)
      : settings(std::move(given)),
        ports(std::move(plugged)),
        random(source),
        turns(settings.frame.duration, Company(settings.self, settings.rosters.front()).place(),
              source.fork("turns")) {
    for (const Roster& roster : settings.rosters) {
      companies.emplace_back(settings.self, roster);
    }
  }

  /// Over which to spread a turn that every member may want.
  double rivals_beats(int group) const {
    return std::max<double>(Turns::contention_beats, companies[group].size());
  }

  Settings settings;
  Ports ports;
  Random random;
  Turns turns;
  bool is_in_cell = false;
  /// By group.
  std::vector<Company> companies;
  Outbox<MessageEvent> events;
};

}  // namespace talkaround::messaging
