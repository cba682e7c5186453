#include "air/wall.hpp"

#include <algorithm>
#include <utility>

namespace talkaround::air {
namespace {

bool is_left_of(Position from, Position to, Position point) {
  return (to.x_m - from.x_m) * (point.y_m - from.y_m) >
         (to.y_m - from.y_m) * (point.x_m - from.x_m);
}

}  // namespace

// A point on a line counts as right of it, so a path through the joint of two walls meets only one.
// The path is always taken the same way round, so that both directions meet the same.
double Wall::loss_db(PathEnd a, PathEnd b, double /*wavelength_m*/) const {
  const auto [first, last] = std::minmax(a.position, b.position, [](Position one, Position other) {
    return std::pair(one.x_m, one.y_m) < std::pair(other.x_m, other.y_m);
  });
  const bool is_crossed = is_left_of(first, last, from_) != is_left_of(first, last, to_) &&
                          is_left_of(from_, to_, first) != is_left_of(from_, to_, last);
  return is_crossed ? loss_db_ : 0;
}

}  // namespace talkaround::air
