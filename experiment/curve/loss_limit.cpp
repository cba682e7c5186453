#include "experiment/curve/loss_limit.hpp"

#include "phy/modulation/constellation.hpp"

namespace talkaround::experiment {
namespace {

/// The mean and the variance of the bits that one symbol tells.
std::pair<double, double> information_of(phy::Modulation modulation, double snr) {
  // The noise is summed over a grid, in its own deviations.
  constexpr int steps_each_way = 20;
  constexpr double step = 0.25;
  const std::span<const Sample> points = phy::constellation_of(modulation);
  const auto count = static_cast<double>(points.size());
  double mean = 0;
  double square = 0;
  for (int across = -steps_each_way; across <= steps_each_way; ++across) {
    for (int up = -steps_each_way; up <= steps_each_way; ++up) {
      const std::complex<double> noise(across * step, up * step);
      const double weight = step * step * std::exp(-std::norm(noise) / 2) / two_pi / count;
      for (const Sample sent : points) {
        double rivals = 0;
        for (const Sample other : points) {
          rivals += std::exp(
              (std::norm(noise) -
               std::norm(noise + std::sqrt(2 * snr) * std::complex<double>(sent - other))) /
              2);
        }
        const double bits = std::log2(count / rivals);
        mean += weight * bits;
        square += weight * bits * bits;
      }
    }
  }
  return {mean, std::max(square - mean * mean, 1e-12)};
}

}  // namespace

double least_possible_loss(const phy::BurstFormat& format, double eb_n0_db) {
  const double bits = 8.0 * format.payload_bytes;
  const double symbols = format.data_symbols();
  const auto [capacity, variance] =
      information_of(format.modulation, db_to_power(eb_n0_db) * bits / symbols);
  return std::erfc((symbols * capacity - bits + std::log2(format.coded_bits) / 2) /
                   std::sqrt(2 * symbols * variance)) /
         2;
}

double least_possible_eb_n0_db(const phy::BurstFormat& format) {
  double low_db = -2;
  double high_db = 20;
  while (high_db - low_db > 0.005) {
    const double middle_db = (low_db + high_db) / 2;
    (least_possible_loss(format, middle_db) > 0.01 ? low_db : high_db) = middle_db;
  }
  return high_db;
}

}  // namespace talkaround::experiment
