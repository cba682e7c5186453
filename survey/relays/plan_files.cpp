#include "survey/relays/plan_files.hpp"

#include <fmt/core.h>

#include <numeric>

#include "survey/survey_json.hpp"

namespace talkaround::survey {
namespace {

// The protocol's timers were chosen for up to 60 neighbours.
constexpr std::size_t listeners = 40;
// So that the check passes for nearly every seed, although each draws what the survey left open.
constexpr double sure_chance = 0.999;
constexpr double notable_fading_db = 2;

std::string mounting_of(const CoverageFit& fit, const RelayRequest& request) {
  const double gain_db = request.relay_gain_db;
  const std::string gain =
      fmt::format("{} dB {} than", std::abs(gain_db), gain_db < 0 ? "worse" : "better");
  if (!fit.relief.terrain.empty()) {
    return fmt::format(
        "Mount each relay's antenna {} m above the ground. Its power and antenna are taken to be "
        "{} the site's (--relay-gain-db {}).",
        request.relay_height_m, gain_db == 0 ? "as good as" : gain, gain_db);
  }
  return gain_db == 0 ? "Mount each relay as the site was: as high and as clear, with the same "
                        "power and antenna (--relay-gain-db 0). "
                        "If the site was a mast and a relay will stand on the ground, plan again "
                        "with what that loses."
                      : fmt::format(
                            "Mount each relay so that its height, power and antenna together are "
                            "at least {:+} dB against the site's (--relay-gain-db {}).",
                            gain_db, gain_db);
}

std::string node_at(const Coverage& coverage, const std::string& name, Position position,
                    double height_m) {
  const GeoPoint point = coverage.frame().point_of(position);
  return fmt::format(
      "\n[[node]]\nname = \"{}\"\nposition_deg = [{:.7f}, {:.7f}]\n{}", name, point.latitude_deg,
      point.longitude_deg,
      coverage.relief().is_flat() ? "" : fmt::format("antenna_height_m = {}\n", height_m));
}

std::string expecting(const std::string& listener) {
  return fmt::format("\n[[expect]]\nspurt = 2\nlistener = \"{}\"\nmin_heard_percent = 90\n",
                     listener);
}

/// Evenly through the targets from the surest to the least sure, so that a few stand for all.
std::vector<std::size_t> sample_of(const std::vector<double>& chances) {
  std::vector<std::size_t> ranked(chances.size());
  std::iota(ranked.begin(), ranked.end(), 0);
  std::ranges::stable_sort(ranked, std::greater(),
                           [&](std::size_t target) { return chances[target]; });
  std::vector<std::size_t> sample;
  for (std::size_t index = 0; index < listeners; ++index) {
    sample.push_back(ranked[(2 * index + 1) * ranked.size() / (2 * listeners)]);
  }
  return sample;
}

std::string scenario_head(const CoverageFit& fit, const RelayPlan& plan,
                          const std::filesystem::path& coverage_file) {
  const auto& [profile, frequency_hz, source, engine, sensitivity] = fit.conditions;
  return fmt::format(
      R"(# Checks a plan of relays. The base talks twice: once for routes to form, and once to be judged.
# {} listeners stand for the ground to cover, of which {:.1f}% should be covered.
# Each seed draws anew what the survey left open, so sweep some to see the spread.

duration_s = 10
engine = "bursts"
{}{}
[propagation]
coverage = {}

[[event]]
at_s = 0.5
node = "base"
do = "talk"
for_s = 4

[[event]]
at_s = 6
node = "base"
do = "talk"
for_s = 3
)",
      listeners, plan.covered_percent,
      profile.empty() ? "" : fmt::format("profile = {}\n", OrderedJson(profile).dump()),
      frequency_hz ? fmt::format("\n[radio]\nfrequency_hz = {:.0f}\n", *frequency_hz) : "",
      OrderedJson(coverage_file.string()).dump());
}

}  // namespace

std::string station_name(std::optional<std::size_t> relay) {
  return relay ? fmt::format("relay{}", *relay + 1) : "base";
}

std::vector<std::string> assumptions_of(const CoverageFit& fit, const RelayRequest& request) {
  return {fmt::format("A place is covered with {} dB or more on every hop to the base, {}.",
                      request.needed_db,
                      fit.reverse_gain_db ? "both ways"
                                          : fmt::format("in the direction {} the site",
                                                        fit.is_from_site ? "from" : "to")),
          mounting_of(fit, request)};
}

std::vector<std::string> warnings_of(const CoverageFit& fit, const RelayRequest& request,
                                     const RelayPlan& plan) {
  std::vector<std::string> warnings;
  if (plan.supported_percent < 50) {
    warnings.push_back(
        fmt::format("{:.0f}% of the ground to cover is far from any reading, and is taken to be "
                    "like that which was surveyed",
                    100 - plan.supported_percent));
  }
  if (fit.fading_db >= notable_fading_db && request.needed_db < fit.fading_db) {
    warnings.push_back(
        fmt::format("the survey saw {:.1f} dB of fading, for which --margin-db {} leaves no room",
                    fit.fading_db, request.needed_db));
  }
  if (!fit.reverse_gain_db) {
    warnings.emplace_back(
        "the other direction is unknown; if it is weaker, add the difference to --margin-db");
  }
  return warnings;
}

std::string plan_json(const Coverage& coverage, const RelayRequest& request,
                      const RelayPlan& plan) {
  const char* one_way = coverage.fit().is_from_site ? "from-site" : "to-site";
  OrderedJson json{{"format", 1}};
  json.update(conditions_json(coverage.fit().conditions, coverage.fit().dates));
  json.update(OrderedJson{
      {"site_deg", json_of(coverage.fit().site)},
      {"site_name", unless_empty(coverage.fit().site_name)},
      {"needed_margin_db", request.needed_db},
      {"direction", coverage.fit().reverse_gain_db ? "both" : one_way},
      {"relay_gain_db", request.relay_gain_db},
      {"relay_height_m",
       coverage.relief().is_flat() ? OrderedJson() : OrderedJson(request.relay_height_m)},
      {"fading_db", rounded(coverage.fit().fading_db, 2)},
      {"assumptions", assumptions_of(coverage.fit(), request)},
      {"warnings", warnings_of(coverage.fit(), request, plan)},
      {"left_out", json_of(coverage.fit().left_out)},
      {"covered_percent", rounded(plan.covered_percent, 1)},
      {"direct_percent", rounded(plan.direct_percent, 1)},
      {"supported_percent", rounded(plan.supported_percent, 1)},
      {"relays", OrderedJson::array()}});
  for (const auto& [position, parent, margin] : plan.relays) {
    json["relays"].push_back({{"name", station_name(json["relays"].size())},
                              {"position_deg", json_of(coverage.frame().point_of(position))},
                              {"via", station_name(parent)},
                              {"margin_db", rounded(margin.mean_db, 1)},
                              {"sigma_db", rounded(std::sqrt(margin.variance_db2), 1)}});
  }
  return json.dump(2, ' ', false, OrderedJson::error_handler_t::replace) + '\n';
}

std::string checking_scenario(const Coverage& coverage, const RelayRequest& request,
                              const RelayPlan& plan, const std::filesystem::path& coverage_file) {
  const ReliefSettings& relief = coverage.fit().relief;
  std::string nodes = node_at(coverage, station_name({}), {}, relief.site_height_m);
  std::string expectations;
  for (std::size_t index = 0; index < plan.relays.size(); ++index) {
    nodes +=
        node_at(coverage, station_name(index), plan.relays[index].position, request.relay_height_m);
    nodes += request.relay_gain_db == 0
                 ? ""
                 : fmt::format("antenna_gain_db = {}\n", request.relay_gain_db);
    expectations += expecting(station_name(index));
  }
  int number = 0;
  for (const std::size_t target : sample_of(plan.chances)) {
    const std::string name = fmt::format("place{}", ++number);
    nodes += node_at(coverage, name, request.targets[target], relief.height_m);
    nodes += fmt::format("relays = false  # covered with a chance of {:.1f}%\n",
                         100 * plan.chances[target]);
    expectations += plan.chances[target] >= sure_chance ? expecting(name) : "";
  }
  return scenario_head(coverage.fit(), plan, coverage_file) + nodes + expectations;
}

}  // namespace talkaround::survey
