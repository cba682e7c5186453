#include "survey/relays/relay_plan.hpp"

#include <numeric>

#include "core/error.hpp"

namespace talkaround::survey {
namespace {

// All that lies behind a relay hangs on its one link, so a plan takes no gamble on that.
constexpr double least_hop_chance = 0.99;
// With the last hop to a user, this is the protocol's usual limit.
constexpr int most_relays_in_a_row = 7;
// Nearer than this, or than the correlation length, two relays stand in the same shadows.
constexpr double least_spacing_m = 50;
constexpr int grid_side = 22;
constexpr std::size_t measured_candidates = 300;
constexpr int most_passes = 3;
constexpr double least_gain = 0.001;
// Leads a chain towards ground that no one relay can reach, and is too small to cost any coverage.
constexpr double worth_of_a_db = 1e-5;

double mean_share(const std::vector<double>& chances) {
  return std::reduce(chances.begin(), chances.end()) / static_cast<double>(chances.size());
}

/// A grid, and some of the places that were measured, whose link to the site is the best known.
std::vector<Position> candidates_around(const Coverage& coverage,
                                        const std::vector<Position>& targets) {
  Position low;
  Position high;
  for (const auto [x_m, y_m] : targets) {
    low = {std::min(low.x_m, x_m), std::min(low.y_m, y_m)};
    high = {std::max(high.x_m, x_m), std::max(high.y_m, y_m)};
  }
  std::vector<Position> candidates;
  for (int row = 0; row < grid_side; ++row) {
    for (int column = 0; column < grid_side; ++column) {
      candidates.push_back({std::lerp(low.x_m, high.x_m, (column + 0.5) / grid_side),
                            std::lerp(low.y_m, high.y_m, (row + 0.5) / grid_side)});
    }
  }
  const std::size_t most = candidates.size() + measured_candidates;
  for (const Patch& place : coverage.fit().places) {
    if (place.margin_db > 0 && candidates.size() < most) {
      candidates.push_back(place.centre);
    }
  }
  std::erase_if(candidates,
                [&](Position each) { return coverage.relief().objection_to(each).has_value(); });
  return candidates;
}

/// Scores sets of stations. The first station is the site, and the others are the candidates.
class Planner {
 public:
  using Choice = std::vector<std::size_t>;

  struct Member {
    std::size_t station;
    /// Its index in the tree.
    std::size_t parent = 0;
    int depth = 0;
    double hop_chance = 1;
    double path_chance = 1;
  };

  Planner(const Coverage& coverage, const RelayRequest& request,
          const std::vector<Position>& candidates)
      : coverage_(coverage), request_(request) {
    add_station(coverage.relief().site_end(), 0);
    for (const Position position : candidates) {
      add_station({position, request.relay_height_m}, request.relay_gain_db);
    }
  }

  Position position_of(std::size_t station) const { return stations_[station].end.position; }

  Estimate hop(std::size_t a, std::size_t b) const {
    const auto [known, is_new] = hops_.try_emplace(std::minmax(a, b));
    if (is_new) {
      known->second = weaker_way(stations_[a].end, stations_[b].end,
                                 stations_[a].gain_db + stations_[b].gain_db);
    }
    return known->second;
  }

  /// Each relay joins by its surest path. One that has no sure hop, or stands by another, is left
  /// out.
  std::vector<Member> tree_of(Choice outside) const {
    std::vector<Member> tree{{0}};
    std::erase(outside, 0);
    while (true) {
      Member best{.path_chance = 0};
      for (std::size_t parent = 0; parent < tree.size(); ++parent) {
        for (const std::size_t station : outside) {
          const double chance = chance_of(hop(tree[parent].station, station), request_.needed_db);
          if (chance >= least_hop_chance && tree[parent].depth < most_relays_in_a_row &&
              chance * tree[parent].path_chance > best.path_chance) {
            best = {station, parent, tree[parent].depth + 1, chance,
                    chance * tree[parent].path_chance};
          }
        }
      }
      if (best.path_chance == 0) {
        return tree;
      }
      const Position joined = position_of(tree.emplace_back(best).station);
      std::erase_if(outside, [&](std::size_t station) {
        return distance_m(position_of(station), joined) <
               std::max(least_spacing_m, coverage_.fit().correlation_m);
      });
    }
  }

  std::vector<double> chances_with(const std::vector<Member>& tree) const {
    std::vector<std::vector<double>> chances(tree.size());
    std::ranges::transform(tree, chances.begin(), [this](const Member& member) {
      return stations_[member.station].chances;
    });
    for (std::size_t index = tree.size() - 1; index > 0; --index) {
      std::vector<double>& of_parent = chances[tree[index].parent];
      for (std::size_t target = 0; target < of_parent.size(); ++target) {
        of_parent[target] +=
            (1 - of_parent[target]) * tree[index].hop_chance * chances[index][target];
      }
    }
    return chances.front();
  }

  double share_with(const Choice& choice) const {
    return mean_share(chances_with(tree_of(choice)));
  }

  /// Moves one relay to its best place, given the others. Returns whether it moved.
  bool move(Choice& choice, std::size_t index) const {
    const std::size_t before = choice[index];
    Choice tried = choice;
    double best_score = score(choice);
    for (tried[index] = 1; tried[index] < stations_.size(); ++tried[index]) {
      if (const double tried_score = score(tried); tried_score > best_score) {
        best_score = tried_score;
        choice = tried;
      }
    }
    return choice[index] != before;
  }

 private:
  struct Station {
    PathEnd end;
    double gain_db;
    /// By the target.
    std::vector<double> chances;
    std::vector<double> shortfalls_db;
  };

  Estimate weaker_way(PathEnd a, PathEnd b, double gain_db) const {
    Estimate margin = coverage_.between(a, b, Coverage::Way::weaker);
    margin.mean_db += gain_db;
    return margin;
  }

  void add_station(PathEnd end, double gain_db) {
    Station& station = stations_.emplace_back(Station{end, gain_db});
    for (const Position target : request_.targets) {
      const Estimate margin = weaker_way(end, coverage_.relief().moving_end(target), gain_db);
      station.chances.push_back(chance_of(margin, request_.needed_db));
      station.shortfalls_db.push_back(std::max(request_.needed_db - margin.mean_db, 0.0));
    }
  }

  double score(const Choice& choice) const {
    const std::vector<Member> tree = tree_of(choice);
    std::vector<double> shortfalls_db = stations_.front().shortfalls_db;
    for (const Member& member : tree) {
      std::ranges::transform(shortfalls_db, stations_[member.station].shortfalls_db,
                             shortfalls_db.begin(), std::ranges::min);
    }
    return mean_share(chances_with(tree)) - worth_of_a_db * mean_share(shortfalls_db);
  }

  const Coverage& coverage_;
  const RelayRequest& request_;
  std::vector<Station> stations_;
  mutable std::map<std::pair<std::size_t, std::size_t>, Estimate> hops_;
};

/// One after the other, then each again given the rest, and at last without those that add nothing.
Planner::Choice best_choice(const Planner& planner, std::size_t count) {
  Planner::Choice choice;
  while (choice.size() < count) {
    // Station 0 is the site, so the new relay is nowhere yet.
    choice.push_back(0);
    planner.move(choice, choice.size() - 1);
  }
  for (int pass = 0, moves = 1; count > 1 && pass < most_passes && moves > 0; ++pass) {
    moves = 0;
    for (std::size_t index = 0; index < count; ++index) {
      moves += planner.move(choice, index) ? 1 : 0;
    }
  }
  for (std::size_t index = count; index-- > 0;) {
    Planner::Choice without = choice;
    without.erase(without.begin() + static_cast<std::ptrdiff_t>(index));
    if (planner.share_with(without) > planner.share_with(choice) - least_gain) {
      choice = without;
    }
  }
  return choice;
}

}  // namespace

RelayPlan plan_relays(const Coverage& coverage, const RelayRequest& request) {
  if (!coverage.fit().no_range.empty()) {
    throw InputError("no relay can be planned on this fit, since {}", coverage.fit().no_range);
  }
  for (const auto& [points, name] : {std::pair(&request.targets, "the ground to cover"),
                                     std::pair(&request.candidates, "a candidate")}) {
    for (const Position point : *points) {
      if (const std::optional<std::string> objection = coverage.relief().objection_to(point)) {
        throw InputError("{} at {}", name, *objection);
      }
    }
  }
  const Planner planner(coverage, request,
                        request.candidates.empty() ? candidates_around(coverage, request.targets)
                                                   : request.candidates);
  const std::vector<Planner::Member> tree = planner.tree_of(best_choice(planner, request.count));
  RelayPlan plan{.chances = planner.chances_with(tree),
                 .direct_percent = 100 * planner.share_with({})};
  plan.covered_percent = 100 * mean_share(plan.chances);
  for (const Planner::Member& member : std::span(tree).subspan(1)) {
    plan.relays.push_back({planner.position_of(member.station),
                           member.parent > 0 ? std::optional(member.parent - 1) : std::nullopt,
                           planner.hop(tree[member.parent].station, member.station)});
  }
  const auto supported = std::ranges::count_if(
      request.targets, [&](Position target) { return coverage.at(target).is_supported; });
  plan.supported_percent =
      100.0 * static_cast<double>(supported) / static_cast<double>(request.targets.size());
  return plan;
}

}  // namespace talkaround::survey
