#pragma once

#include <functional>

#include "survey/coverage/kriging.hpp"
#include "survey/coverage/walk.hpp"

namespace talkaround::survey {

/// The readings within a few metres, which share their shadowing and differ by their fading.
struct Place {
  /// Where there are bounds, its margin and noise are those of a reading that would say as much.
  Patch patch;
  std::vector<double> heard_db;
  int missed = 0;
  int too_strong = 0;

  bool has_bounds() const { return missed + too_strong > 0; }
};

struct Places {
  std::vector<Place> all;
  /// The side of the square that is one place.
  double side_m = 0;
  /// The deviation of the readings within a place.
  double scatter_db = 0;
  double floor_db = 0;
  bool has_missed = false;
  bool has_too_strong = false;

  std::vector<Patch> patches() const;

  /// The scatter, less what the shadowing does over the width of a place.
  double fading_db(const Shadowing& shadowing) const;

  /// Sets each place's noise by this model, and improves what stands in for the bounds by one sweep
  /// of expectation propagation.
  void reweigh(const Trend& trend, const Shadowing& shadowing);
};

/// Places grow until there are few enough to fit quickly. They come in a random order.
Places pool(const Walk& walk, const std::function<double(Position)>& terrain_loss_db);

}  // namespace talkaround::survey
