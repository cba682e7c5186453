#include "survey/coverage/coverage_fit.hpp"

#include "core/error.hpp"
#include "core/median.hpp"
#include "survey/coverage/patch_tree.hpp"

namespace talkaround::survey {
namespace {

constexpr int least_places_heard = 10;
constexpr double usual_block_m = 50;

double usual_spacing_m(const std::vector<Patch>& places) {
  const PatchTree tree(places);
  std::vector<double> nearest_m;
  for (std::size_t index = 0; index < places.size(); ++index) {
    nearest_m.push_back(tree.distance_to_nearest_m(places[index].centre, index));
  }
  return median(nearest_m);
}

/// In rising order.
std::vector<double> ranges_heard_m(const Places& places) {
  std::vector<double> ranges_m;
  for (const Place& place : places.all) {
    if (!place.heard_db.empty()) {
      ranges_m.push_back(std::max(distance_m({}, place.patch.centre), nearest_range_m));
    }
  }
  if (ranges_m.size() < least_places_heard) {
    throw InputError(
        "margins were measured in {} places {:.0f} m or more apart, and a fit needs {}{}",
        ranges_m.size(), places.side_m, least_places_heard,
        places.has_too_strong ? "; those above 40 dB read low, and do not count" : "");
  }
  std::ranges::sort(ranges_m);
  return ranges_m;
}

/// The fit leans on a usual exponent where the data are weak, so a plain line must agree.
std::string objection_to_trend(const CoverageFit& fit, const Places& places) {
  const std::optional<PathLossFit> line = line_through(places);
  if (!line) {
    return "the distances span less than a factor of two; survey nearer to the site, or further "
           "out";
  }
  const std::string of_line =
      fit.relief.terrain.empty() ? objection_to_exponent(line->exponent, line->exponent_error) : "";
  return of_line.empty() ? objection_to_exponent(fit.exponent(), fit.exponent_error()) : of_line;
}

}  // namespace

double CoverageFit::furthest_m() const {
  double furthest_m = 0;
  for (const Patch& place : places) {
    furthest_m = std::max(furthest_m, distance_m({}, place.centre));
  }
  return furthest_m;
}

CoverageFit fit_coverage(Walk walk, const Conditions& conditions, const FitSettings& settings) {
  const Relief relief(settings.relief, walk.site, conditions.frequency_hz);
  if (const auto voids = std::erase_if(
          walk.readings,
          [&](const WalkReading& reading) { return relief.is_on_void(reading.position); });
      voids > 0) {
    walk.left_out.push_back({static_cast<int>(voids), "the terrain has a void there"});
  }
  Places places = pool(walk, [&](Position position) {
    if (const std::optional<std::string> objection = relief.objection_to(position);
        objection && !relief.is_on_void(position)) {
      throw InputError("the survey at {}", *objection);
    }
    return relief.loss_from_site_db(position);
  });
  const std::vector<double> ranges_m = ranges_heard_m(places);
  CoverageFit fit{.conditions = conditions,
                  .site = walk.site,
                  .site_name = walk.site_name,
                  .is_from_site = walk.is_from_site,
                  .reverse_gain_db = walk.reverse_gain_db,
                  .relief = settings.relief,
                  .ground = fit_ground(places)};
  fit.left_out = walk.left_out;
  fit.no_range = walk.no_range.empty() ? objection_to_trend(fit, places) : walk.no_range;
  fit.places = places.patches();
  fit.correlation_m = fit.ground.shadowing.correlation_m(median(ranges_m));
  fit.fading_db = places.fading_db(fit.ground.shadowing);
  const double spacing_m = usual_spacing_m(fit.places);
  fit.validation =
      validate(places, fit.ground,
               settings.block_m.value_or(std::max(usual_block_m, std::round(2 * spacing_m))));
  // Two correlation lengths away, a reading explains 2% of the shadowing's variance.
  fit.support_m = std::max({std::min(2 * fit.correlation_m, fit.furthest_m() / 8),
                            fit.validation.block_m, 3 * spacing_m});
  return fit;
}

}  // namespace talkaround::survey
