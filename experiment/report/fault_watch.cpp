#include "experiment/report/fault_watch.hpp"

#include <fmt/core.h>

#include "experiment/report/best_ways.hpp"

namespace talkaround::experiment {
namespace {

constexpr std::string_view stuck_key = "stuck-key";
constexpr std::string_view loop = "loop";
constexpr std::string_view duplicate_played = "duplicate-played";
constexpr std::string_view two_talkers = "two-talkers";
constexpr std::string_view alert_outlives_end = "alert-outlives-end";

// Three times the longest that the protocols take to settle two talkers over good links.
constexpr double patience_frames = 50;
// Three Digests on quiet air, since a fade may take any one of them.
constexpr double alert_patience_s = 75;
constexpr double inspection_frames = 5;
// A link that the protocols can count on, even in a fade.
constexpr double dependable_margin_db = 10;
constexpr std::size_t spurts_remembered = 8;

/// Returns whether it had been noted before, and since its talker last began again.
bool note_frame(std::map<std::size_t, std::vector<bool>>& noted, FrameKey key, const Event& event) {
  if (noted.size() > spurts_remembered) {
    noted.erase(noted.begin());
  }
  std::vector<bool>& frames =
      noted[key.spurt << mac::take_bits | (event.has("take") ? event.integer("take") : 0)];
  if (std::ssize(frames) <= key.frame) {
    frames.resize(2 * key.frame + 1);
  }
  const bool was_noted = frames[key.frame];
  frames[key.frame] = true;
  return was_noted;
}

}  // namespace

FaultWatch::FaultWatch(const Scenario& scenario, AirHistory& air)
    : scenario_(scenario),
      air_(air),
      has_relays_(has_relays(scenario)),
      patience_s_(to_seconds(scenario.profile->frame.frames(patience_frames))),
      nodes_(scenario.nodes.size()) {}

void FaultWatch::report(std::string_view kind, std::size_t site, std::string why) {
  if (reported_.emplace(kind, site).second) {
    faults_.push_back({std::string(kind), now_s_, std::move(why)});
  }
}

void FaultWatch::add(std::size_t site, const Event& event, std::optional<FrameKey> key) {
  now_s_ = event.time_s;
  if (now_s_ >= next_inspection_s_) {
    next_inspection_s_ = now_s_ + to_seconds(scenario_.profile->frame.frames(inspection_frames));
    inspect();
  }
  keys_.add(event);
  Watched& node = nodes_[site];
  const std::string_view kind = event.kind;
  if (kind == "sent") {
    add_sent(site, event, key);
  } else if (kind == "played") {
    node.played_s = now_s_;
    if (key && note_frame(node.frames_played, *key, event)) {
      report(duplicate_played, site,
             fmt::format("{} played frame {} of {} twice", event.node, key->frame,
                         event.text("origin")));
    }
  } else if (kind == "route") {
    // A gateway can bring the speech of a wired user, who has no site.
    if (const std::optional<std::size_t> talker = scenario_.site_of(event.text("origin"))) {
      node.sources[*talker] = scenario_.site_of(event.text("via")).value_or(*talker);
    }
  } else if (kind.starts_with("alert")) {
    const std::pair owner(event.text("from"), event.text("group"));
    node.alerts[owner] = {event.has("number") ? event.number("number") : 0,
                          kind == "alert-off" && !event.flag("cleared_here")};
    newest_alerts_[owner] = std::max(newest_alerts_[owner], node.alerts[owner]);
  } else if (kind == "power-off") {
    // Its spurt is ended by the events that follow.
    node = {.is_talking = node.is_talking, .talked_until_s = node.talked_until_s};
  } else if (kind != "on-air") {
    add_floor_event(site, event);
  }
}

void FaultWatch::add_sent(std::size_t site, const Event& event, std::optional<FrameKey> key) {
  // A control node sends a frame once for each listener, and speaks of a call after its spurts.
  if (site == scenario_.control || nodes_[site].is_on_network) {
    return;
  }
  const std::string& origin = event.text("origin");
  if (key && note_frame(nodes_[site].frames_sent, *key, event)) {
    report(loop, site, fmt::format("{} sent frame {} of {} twice", event.node, key->frame, origin));
  }
  // A flooded message names the node that wrote it, which need not be talking.
  if (const auto talker = scenario_.site_of(origin);
      talker && !event.has("repeats") && has_been_silent(*talker) &&
      event.text("message") != "relay-deactivate" &&
      event.text("message") != "deactivate-complete") {
    report(loop, site,
           fmt::format("{} still sends {} for {}, which stopped at {:.2f} s", event.node,
                       event.text("message"), origin, nodes_[*talker].talked_until_s));
  }
}

void FaultWatch::add_floor_event(std::size_t site, const Event& event) {
  Watched& node = nodes_[site];
  const std::string_view kind = event.kind;
  if (kind == "press" && !event.has("in_vain")) {
    node.group = event.text("group");
    node.is_permanent = event.flag("permanent");
    node.is_calling_one = event.has("callee");
    node.is_waiting = true;
    node.let_go_s.reset();
  } else if (kind == (node.is_permanent ? "permanent-off" : "release")) {
    node.let_go_s = now_s_;
  } else if (kind == "granted" || kind == "denied" || kind == "abandoned" || kind == "failed") {
    node.is_waiting = false;
    node.is_talking = node.is_talking || kind == "granted";
  } else if (kind == "test-began") {
    node.is_testing = true;
  } else if (kind == "ended" || kind == "test-ended" || kind == "suspended") {
    // A suspended press waits, and may end with no grant.
    node.is_waiting =
        kind == "suspended" || (node.is_waiting && (node.is_talking || node.is_testing));
    node.is_talking = node.is_testing = false;
    node.talked_until_s = now_s_;
  } else if (kind == "floor") {
    node.follows =
        event.text("state") == "listening" ? scenario_.site_of(event.text("talker")) : std::nullopt;
  } else if (kind == "mode") {
    node.is_on_network = event.text("mode") == "network";
    node.follows.reset();
  }
}

bool FaultWatch::has_been_silent(std::size_t site) const {
  const Watched& node = nodes_[site];
  return !scenario_.may_lack_lines && !node.is_talking && !node.is_testing &&
         now_s_ > node.talked_until_s + patience_s_;
}

bool FaultWatch::has_lasted(const Suspicion& suspicion, std::optional<double> span_s) {
  const auto earlier = earlier_suspicions_.find(suspicion);
  return now_s_ > span_s.value_or(patience_s_) +
                      (suspicions_[suspicion] =
                           earlier == earlier_suspicions_.end() ? now_s_ : earlier->second);
}

void FaultWatch::inspect() {
  earlier_suspicions_ = std::exchange(suspicions_, {});
  std::vector<std::size_t> talkers;
  for (std::size_t site = 0; site < nodes_.size(); ++site) {
    inspect_keys(site);
    inspect_alerts(site);
    if (nodes_[site].is_talking) {
      inspect_routes(site);
      for (const std::size_t other : talkers) {
        inspect_talkers(other, site);
      }
      talkers.push_back(site);
    }
  }
}

void FaultWatch::inspect_alerts(std::size_t site) {
  const auto is_in_cell = [&](std::size_t each) {
    return nodes_[each].is_on_network || each == scenario_.control;
  };
  for (const auto& [owner, held] : nodes_[site].alerts) {
    for (std::size_t other = 0;
         !held.second && held < newest_alerts_.at(owner) && other < nodes_.size(); ++other) {
      const auto known = nodes_[other].alerts.find(owner);
      const bool are_neighbours =
          is_in_cell(site)
              ? is_in_cell(other) && (site == scenario_.control || other == scenario_.control)
              : !is_in_cell(other);
      if (known != nodes_[other].alerts.end() && known->second > held && are_neighbours &&
          is_good_link(site, other) &&
          has_lasted({alert_outlives_end, site, other}, alert_patience_s)) {
        report(alert_outlives_end, site,
               fmt::format(
                   "{} still shows an alert of {} whose end its neighbour {} has known for {:g} s",
                   scenario_.names[site], owner.first, scenario_.names[other], alert_patience_s));
      }
    }
  }
}

void FaultWatch::inspect_keys(std::size_t site) {
  const Watched& node = nodes_[site];
  const std::string& name = scenario_.names[site];
  if ((node.is_talking || node.is_waiting) && node.let_go_s &&
      now_s_ > *node.let_go_s + patience_s_) {
    report(stuck_key, site,
           fmt::format("{} still {}, though its key was let go at {:.2f} s", name,
                       node.is_talking ? "has the floor" : "asks for the floor", *node.let_go_s));
  }
  if (node.follows && has_been_silent(*node.follows) &&
      has_lasted({stuck_key, site, *node.follows})) {
    report(stuck_key, site,
           fmt::format("{} still waits for {}, which stopped at {:.2f} s", name,
                       scenario_.names[*node.follows], nodes_[*node.follows].talked_until_s));
  }
}

// Routes that carry nothing are only remembered, and may point anywhere.
void FaultWatch::inspect_routes(std::size_t talker) {
  const auto source_of = [&](std::size_t site) {
    const auto found = nodes_[site].sources.find(talker);
    const bool is_in_use =
        now_s_ < nodes_[site].played_s + to_seconds(scenario_.profile->frame.call_timeout());
    return found != nodes_[site].sources.end() && is_in_use ? found->second : talker;
  };
  // Each walk marks its way, and has found a circle if it meets its own mark.
  std::vector<std::optional<std::size_t>> marks(nodes_.size());
  for (std::size_t start = 0; start < nodes_.size(); ++start) {
    std::size_t site = start;
    for (; site != talker && !marks[site]; site = source_of(site)) {
      marks[site] = start;
    }
    if (site == talker || marks[site] != start) {
      continue;
    }
    std::size_t lowest = site;
    for (std::size_t next = source_of(site); next != site; next = source_of(next)) {
      lowest = std::min(lowest, next);
    }
    if (has_lasted({loop, lowest, talker})) {
      report(loop, lowest,
             fmt::format("the route from {} to {} runs in a circle through {}",
                         scenario_.names[talker], scenario_.names[lowest],
                         scenario_.names[source_of(lowest)]));
    }
  }
}

void FaultWatch::inspect_talkers(std::size_t first, std::size_t second) {
  const Watched& a = nodes_[first];
  const Watched& b = nodes_[second];
  if (a.group == b.group && a.is_on_network == b.is_on_network && are_joined(first, second) &&
      has_lasted({two_talkers, first, second})) {
    report(two_talkers, second,
           fmt::format("{} and {} have both had the floor for {:g} s, with good links between them",
                       scenario_.names[first], scenario_.names[second], patience_s_));
  }
}

bool FaultWatch::is_good_link(std::size_t first, std::size_t second) {
  const auto divides = [&](const flowgraphs::Group& group) {
    const auto& [one, other] = std::tie(scenario_.names[first], scenario_.names[second]);
    return scenario_.nodes[second].is_in(group.name) &&
           (keys_.why_apart(one, other, group.name, now_s_) ||
            keys_.why_apart(other, one, group.name, now_s_));
  };
  return air_.steady_margin_db(first, second, now_s_) >= dependable_margin_db &&
         air_.steady_margin_db(second, first, now_s_) >= dependable_margin_db &&
         !air_.lasting_fault(first, second, now_s_) && !air_.lasting_fault(second, first, now_s_) &&
         std::ranges::none_of(scenario_.nodes[first].settings.groups, divides);
}

bool FaultWatch::are_joined(std::size_t first, std::size_t second) {
  if (nodes_[first].is_on_network) {
    return !nodes_[first].is_calling_one && !nodes_[second].is_calling_one &&
           is_good_link(first, *scenario_.control) && is_good_link(second, *scenario_.control);
  }
  std::vector<int> hops(nodes_.size(), -1);
  hops[first] = 0;
  std::vector<std::size_t> reached{first};
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const std::size_t from = reached[next];
    if (is_good_link(from, second)) {
      return true;
    }
    for (std::size_t to = 0; to < nodes_.size(); ++to) {
      const ScenarioNode& node = scenario_.nodes[to];
      if (has_relays_ && hops[to] < 0 && hops[from] + 1 < node.settings.relay.max_hops &&
          node.carries_voice() && node.settings.relay.is_willing && !nodes_[to].is_on_network &&
          node.is_in(nodes_[first].group) && is_good_link(from, to)) {
        hops[to] = hops[from] + 1;
        reached.push_back(to);
      }
    }
  }
  return false;
}

}  // namespace talkaround::experiment
