#include "air/terrain.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace talkaround::air {
namespace {

// Within this, a straight way is straight in any usual projection too.
constexpr double longest_leg_m = 5000;
// The ground at an antenna's own foot is no obstacle.
constexpr double nearest_ground_m = 1;

/// The shares of the way from one coordinate to another at which it is a whole number.
void add_crossings(double from, double to, std::vector<double>& shares) {
  for (auto whole = static_cast<int>(std::ceil(std::min(from, to))); whole < std::max(from, to);
       ++whole) {
    shares.push_back((whole - from) / (to - from));
  }
}

}  // namespace

std::optional<double> Terrain::ground_m(Position position) const {
  const std::optional<Cell> cell = raster_->cell_of(frame_.point_of(position));
  return cell ? raster_->height_m(*cell) : std::nullopt;
}

bool Terrain::is_on_void(Position position) const {
  return !ground_m(position) && raster_->cell_of(frame_.point_of(position));
}

std::optional<std::string> Terrain::objection_to(Position position) const {
  if (ground_m(position)) {
    return std::nullopt;
  }
  const GeoPoint point = frame_.point_of(position);
  return fmt::format("{:.5f}, {:.5f} is {} {}", point.latitude_deg, point.longitude_deg,
                     is_on_void(position) ? "on a void in" : "outside",
                     raster_->files().front().string());
}

// It looks wherever the way crosses a row or a column of cell centres, so that it misses no ridge.
std::vector<ProfilePoint> Terrain::profile(Position from, Position to) const {
  const double length_m = distance_m(from, to);
  const int legs = 1 + static_cast<int>(length_m / longest_leg_m);
  const auto cell_at = [&](int leg) {
    const double share = 1.0 * leg / legs;
    return raster_->cell_of(
        frame_.point_of({std::lerp(from.x_m, to.x_m, share), std::lerp(from.y_m, to.y_m, share)}));
  };
  std::vector<ProfilePoint> points;
  for (int leg = 0; leg < legs; ++leg) {
    const std::optional<Cell> start = cell_at(leg);
    const std::optional<Cell> end = cell_at(leg + 1);
    if (!start || !end) {
      points.push_back({length_m * (leg + 0.5) / legs, NAN});
      continue;
    }
    std::vector<double> shares{0.5};
    add_crossings(start->column, end->column, shares);
    add_crossings(start->row, end->row, shares);
    for (const double share : shares) {
      const Cell cell{std::lerp(start->column, end->column, share),
                      std::lerp(start->row, end->row, share)};
      points.push_back({length_m * (leg + share) / legs, raster_->height_m(cell).value_or(NAN)});
    }
  }
  return points;
}

bool Terrain::has_void_between(Position from, Position to) const {
  return std::ranges::any_of(profile(from, to),
                             [](ProfilePoint point) { return std::isnan(point.height_m); });
}

double Terrain::loss_db(PathEnd a, PathEnd b, double wavelength_m) const {
  const auto [from, from_height_m] = a;
  const auto [to, to_height_m] = b;
  const double length_m = distance_m(from, to);
  const std::optional<double> from_ground_m = ground_m(from);
  const std::optional<double> to_ground_m = ground_m(to);
  std::vector<ProfilePoint> ground = profile(from, to);
  std::erase_if(ground, [&](ProfilePoint point) {
    return std::isnan(point.height_m) ||
           std::min(point.distance_m, length_m - point.distance_m) < nearest_ground_m;
  });
  return from_ground_m && to_ground_m
             ? bullington_loss_db(*from_ground_m + from_height_m,
                                  {length_m, *to_ground_m + to_height_m}, ground, wavelength_m)
             : 0;
}

}  // namespace talkaround::air
