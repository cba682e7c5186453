#include "experiment/report/chronicle.hpp"

#include <nlohmann/json.hpp>

#include "air/wall.hpp"
#include "experiment/report/air_history.hpp"

namespace talkaround::experiment {
namespace {

constexpr double most_steps_a_link = 4000;
constexpr std::size_t most_steps = 300'000;
// How often a moving link is looked at, and all of them together.
constexpr double most_looks_a_link = 600;
constexpr double most_looks = 300'000;
// All of them among 256 nodes. Among more, each node keeps those to its nearest neighbours.
constexpr std::size_t most_links = 65'536;
constexpr std::size_t most_links_of_many = 24'000;

/// Where they start. Zero if either has no position.
double squared_distance_m2(const air::Site& a, const air::Site& b) {
  if (!a.track || !b.track) {
    return 0;
  }
  const double east_m = a.track->start.x_m - b.track->start.x_m;
  const double north_m = a.track->start.y_m - b.track->start.y_m;
  return east_m * east_m + north_m * north_m;
}

std::vector<double> reaches_m2(const std::vector<air::Site>& sites) {
  std::vector<double> reaches(sites.size(), std::numeric_limits<double>::infinity());
  std::vector<double> distances_m2(sites.size());
  for (std::size_t site = 0; site < sites.size() && sites.size() * sites.size() > most_links;
       ++site) {
    std::ranges::transform(sites, distances_m2.begin(),
                           std::bind_front(squared_distance_m2, std::cref(sites[site])));
    const auto last_kept =
        distances_m2.begin() + static_cast<int>(most_links_of_many / sites.size());
    std::ranges::nth_element(distances_m2, last_kept);
    reaches[site] = *last_kept;
  }
  return reaches;
}

/// Where it is at each corner of its way, and so at every time between.
nlohmann::json way_json(const air::Track& track,
                        const std::vector<std::pair<double, Position>>& moves) {
  nlohmann::json way = nlohmann::json::array();
  const auto add = [&](double time_s, Position at) {
    way.push_back({rounded(time_s, 3), rounded(at.x_m, 1), rounded(at.y_m, 1)});
  };
  const double until_s =
      moves.empty() ? std::numeric_limits<double>::infinity() : moves.front().first;
  Position last = track.at(0);
  add(0, last);
  for (const air::Waypoint& next : track.waypoints) {
    if (next.time_s > 0) {
      add(std::min(next.time_s, until_s), last = track.at(std::min(next.time_s, until_s)));
    }
  }
  for (const auto& [moved_s, position] : moves) {
    add(moved_s, last);
    add(moved_s, last = position);
  }
  return way;
}

void add_partitions(const air::World& world, auto& times_s) {
  for (const auto& [from_s, until_s, sides] : world.partitions) {
    for (auto& [link, link_times_s] : times_s) {
      if (sides[link.first] != sides[link.second]) {
        link_times_s.insert(link_times_s.end(), {from_s, until_s});
      }
    }
  }
}

}  // namespace

Chronicle::Chronicle(const Scenario& scenario)
    : scenario_(scenario),
      slots_(*scenario.profile, scenario.duration_s),
      sites_(scenario.nodes.size()),
      step_s_(std::max(to_seconds(scenario.profile->frame.duration),
                       scenario.duration_s / most_steps_a_link)),
      measured_(sites_.size()),
      reach_m2_(reaches_m2(scenario.world.sites)) {}

bool Chronicle::is_kept(Pair link) const {
  const std::vector<air::Site>& sites = scenario_.world.sites;
  return squared_distance_m2(sites[link.first], sites[link.second]) <=
         std::max(reach_m2_[link.first], reach_m2_[link.second]);
}

void Chronicle::add(std::size_t index, const Event& event) {
  Site& site = sites_[index];
  const double time_s = event.time_s;
  if (event.kind == "heard" && event.has("sender")) {
    add_margin({*scenario_.site_of(event.text("sender")), index}, time_s, event.number("margin_db"),
               event.flag("margin_is_bound"));
  } else if (event.kind == "sent") {
    slots_.add(event.integer("slot"), time_s);
  } else if (event.kind == "route") {
    site.sources[event.text("origin")].emplace_back(
        rounded(time_s, 3), event.text(event.has("via") ? "via" : "origin"));
  } else if (event.kind == "moved") {
    site.moves.emplace_back(time_s, position_in(event));
  } else if (event.kind == "power-on") {
    site.power.emplace_back(time_s, true);
  } else if (event.kind == "power-off") {
    site.power.emplace_back(time_s, false);
    for (auto& [talker, sources] : site.sources) {
      sources.emplace_back(time_s, "");
    }
  }
}

void Chronicle::add_margin(Pair link, double time_s, double margin_db, bool is_bound) {
  if (!is_kept(link)) {
    return;
  }
  std::vector<Step>& steps = measured_[link.second][link.first];
  const auto index = static_cast<int>(time_s / step_s_);
  if (steps.empty() || steps.back().index != index) {
    steps.push_back({index, 0, 0, false});
    ++step_count_;
  }
  ++steps.back().count;
  steps.back().sum_db += static_cast<float>(margin_db);
  steps.back().is_bound |= is_bound;
  if (step_count_ > most_steps) {
    lengthen_steps();
  }
}

void Chronicle::lengthen_steps() {
  step_s_ *= 2;
  step_count_ = 0;
  for (auto& by_sender : measured_) {
    for (auto& [sender, steps] : by_sender) {
      steps = joined_in_pairs(steps);
      step_count_ += steps.size();
    }
  }
}

std::vector<Chronicle::Step> Chronicle::joined_in_pairs(const std::vector<Step>& steps) {
  std::vector<Step> longer;
  for (const auto& [index, count, sum_db, is_bound] : steps) {
    if (longer.empty() || longer.back().index != index / 2) {
      longer.push_back({index / 2, 0, 0, false});
    }
    longer.back().count += count;
    longer.back().sum_db += sum_db;
    longer.back().is_bound |= is_bound;
  }
  return longer;
}

std::map<Chronicle::Pair, std::vector<double>> Chronicle::times_of_change(double end_s) const {
  const std::vector<air::Site>& sites = scenario_.world.sites;
  const auto moves = [&](std::size_t site) {
    return !sites[site].track->waypoints.empty() || !sites_[site].moves.empty();
  };
  std::map<Pair, std::vector<double>> times_s;
  std::vector<Pair> moving;
  for (std::size_t from = 0; from < sites.size(); ++from) {
    for (std::size_t to = 0; to < sites.size(); ++to) {
      if (from != to && sites[from].track && sites[to].track && is_kept({from, to})) {
        times_s[{from, to}] = {0};
        if (moves(from) || moves(to)) {
          moving.emplace_back(from, to);
        }
      }
    }
  }
  for (const Pair& link : moving) {
    const double looks =
        std::min(most_looks_a_link, std::ceil(most_looks / static_cast<double>(moving.size())));
    for (int look = 1; look <= looks; ++look) {
      times_s[link].push_back(end_s * look / looks);
    }
  }
  for (const air::LinkSetting& link : scenario_.world.links) {
    if (link.from_s <= end_s) {
      times_s[{link.first, link.second}].push_back(std::max(0.0, link.from_s));
      times_s[{link.second, link.first}].push_back(std::max(0.0, link.from_s));
    }
  }
  for (std::size_t receiver = 0; receiver < sites.size(); ++receiver) {
    for (const auto& [sender, steps] : measured_[receiver]) {
      times_s.try_emplace({sender, receiver}, 1, 0.0);
    }
  }
  add_partitions(scenario_.world, times_s);
  return times_s;
}

nlohmann::json Chronicle::links_json(double end_s) const {
  air::Links truth(scenario_.world);
  const auto margin_at = [&](Pair link, double time_s) {
    for (const std::size_t site : {link.first, link.second}) {
      const auto& moves = sites_[site].moves;
      const auto later =
          std::ranges::upper_bound(moves, time_s, {}, &std::pair<double, Position>::first);
      if (!moves.empty()) {
        truth.move(site, later == moves.begin() ? scenario_.world.sites[site].track->at(time_s)
                                                : std::prev(later)->second);
      }
    }
    const double margin_db = truth.margin_db(link.first, link.second, time_s);
    return margin_db < out_of_range_db ? nlohmann::json()
                                       : nlohmann::json(std::round(2 * margin_db) / 2);
  };

  nlohmann::json links = nlohmann::json::array();
  for (auto& [link, times_s] : times_of_change(end_s)) {
    std::ranges::sort(times_s);
    nlohmann::json means = nlohmann::json::array();
    nlohmann::json last;
    for (const double time_s : times_s) {
      if (nlohmann::json margin = margin_at(link, time_s); margin != last) {
        means.push_back({rounded(time_s, 3), last = std::move(margin)});
      }
    }
    // One flat list of steps, margins and marks takes far less memory than a list of lists.
    nlohmann::json measured = nlohmann::json::array();
    if (const auto found = measured_[link.second].find(link.first);
        found != measured_[link.second].end()) {
      for (const auto& [index, count, sum_db, is_bound] : found->second) {
        measured.push_back(index);
        measured.push_back(rounded(1.0 * sum_db / count, 1));
        measured.push_back(static_cast<int>(is_bound));
      }
    }
    if (!means.empty() || !measured.empty()) {
      links.push_back(
          nlohmann::json::array({link.first, link.second, std::move(means), std::move(measured)}));
    }
  }
  return links;
}

nlohmann::json Chronicle::node_json(std::size_t site) const {
  const std::optional<air::Track>& track = scenario_.world.sites[site].track;
  return {{"name", scenario_.names[site]},
          {"is_control", scenario_.control == site},
          {"way", track ? way_json(*track, sites_[site].moves) : nlohmann::json()},
          {"power", sites_[site].power},
          {"sources", sites_[site].sources}};
}

std::string Chronicle::finish(double end_s) const {
  nlohmann::json json{{"frame_s", to_seconds(scenario_.profile->frame.duration)},
                      {"step_s", step_s_},
                      {"slot_use", slots_.json(end_s)},
                      {"nodes", nlohmann::json::array()},
                      {"links", links_json(end_s)},
                      {"walls", nlohmann::json::array()}};
  for (std::size_t site = 0; site < sites_.size(); ++site) {
    json["nodes"].push_back(node_json(site));
  }
  for (const auto& obstacle : scenario_.world.propagation.obstacles) {
    if (const auto* wall = dynamic_cast<const air::Wall*>(obstacle.get())) {
      json["walls"].push_back(
          {{wall->from().x_m, wall->from().y_m}, {wall->to().x_m, wall->to().y_m}});
    }
  }
  return json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace talkaround::experiment
