#include "phy/modulation/constellation.hpp"

#include <algorithm>
#include <limits>

#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

constexpr float root_two = std::numbers::sqrt2_v<float>;

std::vector<Sample> points_of(Modulation modulation) {
  std::vector<Sample> points(std::size_t{1} << static_cast<int>(modulation));
  for (unsigned label = 0; label < points.size(); ++label) {
    const auto sign = [label](int bit) { return (label >> bit & 1) != 0 ? -1.0f : 1.0f; };
    switch (modulation) {
      case Modulation::bpsk:
        points[label] = sign(0);
        break;
      case Modulation::qpsk:
        points[label] = Sample(sign(1), sign(0)) * (root_two / 2);
        break;
      case Modulation::psk8:
        points[label ^ label >> 1] = phasor(label / 8.0);
        break;
      case Modulation::qam16:
        points[label] = Sample(sign(3) * (2 - sign(1)), sign(2) * (2 - sign(0))) / std::sqrt(10.0f);
        break;
    }
  }
  return points;
}

}  // namespace

std::span<const Sample> constellation_of(Modulation modulation) {
  static const std::array all{points_of(Modulation::bpsk), points_of(Modulation::qpsk),
                              points_of(Modulation::psk8), points_of(Modulation::qam16)};
  return all.at(static_cast<int>(modulation) - 1);
}

// The first two points are always neighbours.
Slicer::Slicer(const BurstFormat& format)
    : modulation_(format.modulation),
      points_(constellation_of(modulation_)),
      spacing_(modulation_ == Modulation::qpsk ? 1 : std::norm(points_[0] - points_[1]) / 2),
      powers_(format.symbols()),
      beliefs_(format.symbols() * format.bits_per_symbol()) {}

void Slicer::assume_gain(std::span<const Sample> gain) {
  if (!has_constant_power()) {
    magnitudes_squared(gain, powers_);
  }
}

void Slicer::assume_equalised(std::span<const Sample> output) {
  if (!has_constant_power()) {
    std::ranges::fill(powers_, energy(output) / static_cast<float>(output.size()));
  }
}

Slicer::Fits Slicer::fits_of(Sample matched, float gain_power) const {
  Fits fits{};
  for (std::size_t label = 0; label < points_.size(); ++label) {
    fits[label] =
        (matched * std::conj(points_[label])).real() - gain_power * std::norm(points_[label]) / 2;
  }
  return fits;
}

void Slicer::soften(std::span<Sample> matched, float noise_power) {
  if (modulation_ == Modulation::qpsk) {
    kernels().soft_limit(components(matched), root_two / noise_power, 1 / root_two);
    return;
  }
  for (std::size_t index = 0; index < matched.size(); ++index) {
    const Fits fits = fits_of(matched[index], has_constant_power() ? 0 : powers_[index]);
    const float best = std::ranges::max(std::span(fits).first(points_.size()));
    float total = 0;
    Sample mean = 0;
    float power = 0;
    for (std::size_t label = 0; label < points_.size(); ++label) {
      // Any less likely adds nothing, and an exponential that underflows is slow.
      if (const float exponent = 2 * (fits[label] - best) / noise_power; exponent > -8) {
        const float weight = std::exp(exponent);
        total += weight;
        mean += weight * points_[label];
        power += weight * std::norm(points_[label]);
      }
    }
    matched[index] = mean / (total + least_energy);
    powers_[index] = power / (total + least_energy);
  }
}

std::span<const float> Slicer::beliefs(std::span<const Sample> matched) {
  if (modulation_ == Modulation::qpsk) {
    return components(matched);
  }
  auto belief = beliefs_.begin();
  for (std::size_t index = 0; index < matched.size(); ++index) {
    const Fits fits = fits_of(matched[index], has_constant_power() ? 0 : powers_[index]);
    for (int bit = static_cast<int>(modulation_) - 1; bit >= 0; --bit) {
      std::array best{std::numeric_limits<float>::lowest(), std::numeric_limits<float>::lowest()};
      for (std::size_t label = 0; label < points_.size(); ++label) {
        best[label >> bit & 1] = std::max(best[label >> bit & 1], fits[label]);
      }
      *belief++ = best[0] - best[1];
    }
  }
  return beliefs_;
}

}  // namespace talkaround::phy
