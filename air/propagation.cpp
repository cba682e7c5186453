#include "air/propagation.hpp"

#include <algorithm>

#include "air/fading.hpp"
#include "air/terrain.hpp"

namespace talkaround::air {
namespace {

bool is_left_of(Position from, Position to, Position point) {
  return (to.x_m - from.x_m) * (point.y_m - from.y_m) >
         (to.y_m - from.y_m) * (point.x_m - from.x_m);
}

// A point on a line counts as right of it, so a path through the joint of two walls meets only one.
// The path is always taken the same way round, so that both directions meet the same.
bool stands_between(const Wall& wall, Position a, Position b) {
  if (std::pair(a.x_m, a.y_m) > std::pair(b.x_m, b.y_m)) {
    std::swap(a, b);
  }
  return is_left_of(a, b, wall.from) != is_left_of(a, b, wall.to) &&
         is_left_of(wall.from, wall.to, a) != is_left_of(wall.from, wall.to, b);
}

}  // namespace

Propagation::Propagation(const PropagationSettings& settings, double frequency_hz, Random random)
    : settings_(settings), frequency_hz_(frequency_hz) {
  // Drawn from the spectrum of Gudmundson's exponential autocorrelation.
  const auto wave_vector = [&] {
    const double tail = 1 - random.uniform(0, 1);
    const double length = std::sqrt(1 / (tail * tail) - 1) / settings.shadowing_distance_m;
    const double direction = random.uniform(0, two_pi);
    return Position{length * std::cos(direction), length * std::sin(direction)};
  };
  for (Ripple& ripple : ripples_) {
    ripple = {wave_vector(), wave_vector(), random.uniform(0, two_pi)};
  }
}

double Propagation::loss_db(Position a, Position b, double a_height_m, double b_height_m) const {
  const double wavelength_m = speed_of_light_m_per_s / frequency_hz_;
  const double distance = std::max(distance_m(a, b), wavelength_m);
  const double free_m = std::min(distance, settings_.reference_m);
  const double beyond_db = power_to_db(distance / free_m);
  double loss_db = 2 * power_to_db(2 * two_pi * free_m / wavelength_m) +
                   settings_.exponent * beyond_db + shadowing_db(a, b);

  const double decades =
      std::log10(a_height_m * b_height_m / std::pow(Equipment::hand_height_m, 2));
  loss_db -= std::min(settings_.height_gain_db * decades,
                      std::max(0.0, settings_.exponent - 2) * beyond_db);
  for (const Wall& wall : settings_.walls) {
    loss_db += stands_between(wall, a, b) ? wall.loss_db : 0;
  }
  if (settings_.terrain) {
    loss_db += settings_.terrain->diffraction_loss_db(a, a_height_m, b, b_height_m, wavelength_m);
  }
  return loss_db;
}

double Propagation::shadowing_db(Position a, Position b) const {
  if (settings_.shadowing_db == 0) {
    return 0;
  }
  const auto dot = [](Position u, Position v) { return u.x_m * v.x_m + u.y_m * v.y_m; };
  double sum = 0;
  for (const auto& [first, second, phase] : ripples_) {
    sum += std::cos(dot(first, a) + dot(second, b) + phase) +
           std::cos(dot(first, b) + dot(second, a) + phase);
  }
  // The two directions that were summed are alike when the ends are close together.
  const double likeness = std::exp(-2 * distance_m(a, b) / settings_.shadowing_distance_m);
  return settings_.shadowing_db * sum /
         std::sqrt(static_cast<double>(ripples_.size()) * (1 + likeness));
}

}  // namespace talkaround::air
