#include "survey/coverage/site.hpp"

#include <fmt/format.h>

#include "core/error.hpp"
#include "core/median.hpp"
#include "survey/coverage/linear.hpp"

namespace talkaround::survey {
namespace {

constexpr std::size_t most_circles = 500;

bool knows(const Direction& direction, End end) {
  return std::ranges::any_of(direction.rows,
                             [end](const SurveyRow& row) { return (row.*end).has_value(); });
}

/// A file of the first release has only the distance to the peer, which so lies on these.
struct Circle {
  Position centre;
  double radius_m;
};

std::vector<Circle> circles_of(const Direction& direction, const LocalFrame& frame) {
  std::vector<Circle> circles;
  const std::vector<SurveyRow>& rows = direction.rows;
  for (std::size_t index = 0; index < rows.size(); index += 1 + rows.size() / most_circles) {
    if (const SurveyRow& row = rows[index]; row.position && row.distance_m) {
      circles.push_back({frame.position_of(*row.position), *row.distance_m});
    }
  }
  return circles;
}

double misfit_m(const std::vector<Circle>& circles, Position point) {
  std::vector<double> errors_m(circles.size());
  std::ranges::transform(circles, errors_m.begin(), [point](Circle circle) {
    return std::abs(distance_m(point, circle.centre) - circle.radius_m);
  });
  return median(errors_m);
}

double largest_radius_m(const std::vector<Circle>& circles) {
  return std::ranges::max(circles, {}, &Circle::radius_m).radius_m;
}

bool lies_on(const std::vector<Circle>& circles, Position point) {
  return misfit_m(circles, point) < same_site_m / 2 + 0.005 * largest_radius_m(circles);
}

/// By damped steps of Gauss and Newton.
Position crossing_near(const std::vector<Circle>& circles, Position point) {
  for (int step = 0; step < 100; ++step) {
    const double damping = static_cast<double>(circles.size()) * std::pow(0.85, step);
    std::vector<double> normal{damping, 0, 0, damping};
    std::vector<double> pull(2);
    for (const auto& [centre, radius_m] : circles) {
      const double apart_m = std::max(distance_m(point, centre), 1e-3);
      const double east = (point.x_m - centre.x_m) / apart_m;
      const double north = (point.y_m - centre.y_m) / apart_m;
      normal[0] += east * east;
      normal[2] += east * north;
      normal[3] += north * north;
      pull[0] += east * (radius_m - apart_m);
      pull[1] += north * (radius_m - apart_m);
    }
    const std::vector<double> move_m = solve_positive(normal, pull);
    point = {point.x_m + move_m[0], point.y_m + move_m[1]};
  }
  return point;
}

/// Nothing if the peer moved, or if a straight walk leaves open on which side it was.
std::optional<GeoPoint> located_by_distances(const Direction& direction) {
  const auto placed = std::ranges::find_if(
      direction.rows, [](const SurveyRow& row) { return row.position && row.distance_m; });
  const LocalFrame frame{placed == direction.rows.end() ? GeoPoint() : placed->position.value()};
  const std::vector<Circle> circles = circles_of(direction, frame);
  if (circles.size() < 3) {
    return std::nullopt;
  }
  const auto [centre, radius_m] = std::ranges::min(circles, {}, &Circle::radius_m);
  std::vector<Position> found;
  for (int eighth = 0; eighth < 8; ++eighth) {
    const double bearing = two_pi * (eighth + 0.3) / 8;
    found.push_back(crossing_near(circles, {centre.x_m + radius_m * std::sin(bearing),
                                            centre.y_m + radius_m * std::cos(bearing)}));
  }
  const Position best = std::ranges::min(found, {}, std::bind_front(misfit_m, std::cref(circles)));
  const bool has_rival = std::ranges::any_of(found, [&](Position other) {
    return distance_m(other, best) > same_site_m + 0.03 * largest_radius_m(circles) &&
           misfit_m(circles, other) < 2 * misfit_m(circles, best) + 0.1;
  });
  return lies_on(circles, best) && !has_rival ? std::optional(frame.point_of(best)) : std::nullopt;
}

struct Candidate {
  GeoPoint point;
  /// How many directions it is an end of.
  int votes = 0;
};

void vote_for(std::optional<GeoPoint> point, std::vector<Candidate>& candidates) {
  if (point) {
    const auto same = std::ranges::find_if(candidates, [&](const Candidate& each) {
      return distance_m(each.point, *point) <= same_site_m;
    });
    ++(same == candidates.end() ? candidates.emplace_back(Candidate{*point}) : *same).votes;
  }
}

/// The fixed ends of directions whose other end moved. If none moved, the survey is one of spot
/// checks, and its site is the end that most of them share.
std::vector<Candidate> sites_in(const JoinedSurvey& survey) {
  std::vector<Candidate> of_walks;
  std::vector<Candidate> of_spots;
  for (const Direction& direction : survey.directions) {
    const std::optional<GeoPoint> own = resting_place(direction.rows, &SurveyRow::position);
    std::optional<GeoPoint> peer = resting_place(direction.rows, &SurveyRow::peer_position);
    if (!own && !knows(direction, &SurveyRow::peer_position)) {
      peer = located_by_distances(direction);
    }
    const bool is_walk = !own || (!peer && knows(direction, &SurveyRow::peer_position));
    vote_for(peer, is_walk ? of_walks : of_spots);
    vote_for(own, is_walk ? of_walks : of_spots);
  }
  if (of_walks.empty() && !of_spots.empty()) {
    return {std::ranges::max(of_spots, {}, &Candidate::votes)};
  }
  return of_walks;
}

std::string listed(const std::vector<Candidate>& sites) {
  std::vector<std::string> texts(sites.size());
  std::ranges::transform(sites, texts.begin(), [](const Candidate& site) {
    return fmt::format("{:.6f},{:.6f}", site.point.latitude_deg, site.point.longitude_deg);
  });
  return fmt::format("{}", fmt::join(texts, " and "));
}

}  // namespace

bool is_heard_at(const Direction& direction, GeoPoint site) {
  const std::optional<GeoPoint> own = resting_place(direction.rows, &SurveyRow::position);
  if (!knows(direction, &SurveyRow::position)) {
    // A base with no position of its own is at the site if its peer was not.
    return knows(direction, &SurveyRow::peer_position) &&
           !resting_place(direction.rows, &SurveyRow::peer_position);
  }
  return own && distance_m(*own, site) <= same_site_m;
}

bool is_sent_from(const Direction& direction, GeoPoint site) {
  if (knows(direction, &SurveyRow::peer_position)) {
    const std::optional<GeoPoint> peer = resting_place(direction.rows, &SurveyRow::peer_position);
    return peer && distance_m(*peer, site) <= same_site_m;
  }
  const std::vector<Circle> circles = circles_of(direction, {site});
  return !is_heard_at(direction, site) && (circles.empty() || lies_on(circles, {}));
}

GeoPoint find_site(const JoinedSurvey& survey, std::optional<GeoPoint> chosen) {
  const std::vector<Candidate> sites = sites_in(survey);
  if (chosen) {
    if (std::ranges::none_of(survey.directions, [&](const Direction& direction) {
          return is_sent_from(direction, *chosen) || is_heard_at(direction, *chosen);
        })) {
      throw InputError("--site {},{} does not fit the survey's positions and distances{}",
                       chosen->latitude_deg, chosen->longitude_deg,
                       sites.empty() ? "" : ", which lead to " + listed(sites));
    }
    return *chosen;
  }
  if (sites.empty()) {
    throw InputError(
        "the survey does not show where its fixed end was; add that end's file, or --site LAT,LON");
  }
  if (sites.size() > 1) {
    throw InputError(
        "a map is of one site, but the survey has fixed ends at {}; choose with --site",
        listed(sites));
  }
  return sites.front().point;
}

}  // namespace talkaround::survey
