#include "air/propagation.hpp"

#include <algorithm>

#include "air/fading.hpp"

namespace talkaround::air {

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

double Propagation::loss_db(PathEnd first, PathEnd second) const {
  const double wavelength_m = speed_of_light_m_per_s / frequency_hz_;
  const auto [mean_db, deviation_db] =
      settings_.surveyed
          ? settings_.surveyed(first, second)
          : SurveyedLoss{loss_by_distance_db(first, second, wavelength_m), settings_.shadowing_db};
  double loss_db = mean_db + shadowing_db(first.position, second.position, deviation_db);
  for (const auto& obstacle : settings_.obstacles) {
    loss_db += obstacle->loss_db(first, second, wavelength_m);
  }
  return loss_db;
}

double Propagation::loss_by_distance_db(PathEnd first, PathEnd second, double wavelength_m) const {
  const double distance = std::max(distance_m(first.position, second.position), wavelength_m);
  const double free_m = std::min(distance, settings_.reference_m);
  const double beyond_db = power_to_db(distance / free_m);
  const double decades =
      std::log10(first.height_m * second.height_m / std::pow(PathEnd::hand_height_m, 2));
  return 2 * power_to_db(2 * two_pi * free_m / wavelength_m) + settings_.exponent * beyond_db -
         std::min(settings_.height_gain_db * decades,
                  std::max(0.0, settings_.exponent - 2) * beyond_db);
}

double Propagation::shadowing_db(Position a, Position b, double deviation_db) const {
  if (deviation_db == 0) {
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
  return deviation_db * sum / std::sqrt(static_cast<double>(ripples_.size()) * (1 + likeness));
}

}  // namespace talkaround::air
