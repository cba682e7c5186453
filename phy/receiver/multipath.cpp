#include "phy/receiver/multipath.hpp"

#include <algorithm>
#include <numeric>

#include "phy/hermitian.hpp"
#include "phy/kernels.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

constexpr int gathering_rounds = 8;
// That its decisions assume, with QPSK.
constexpr float gathering_noise_power = std::numbers::sqrt2_v<float> / 4;

// The known symbols are too few for so many taps, which would otherwise learn their noise.
constexpr float known_ridge = 0.1f;
constexpr float overall_ridge = 3e-3f;

// Of the known symbols' energy, and then of all. Noise alone reaches about 0.25 of the first.
constexpr float least_share_of_known = 0.5f;
constexpr float least_share_gathered = 0.6f;

}  // namespace

Multipath::Multipath(const BurstCode& code)
    : known_(code.known_symbols().begin(), code.known_symbols().end()),
      slicer_(code.format()),
      symbols_(code.format().symbols()),
      input_(2 * (symbols_ + reach)),
      phases_{std::vector<Sample>(symbols_ + reach), std::vector<Sample>(symbols_ + reach)},
      at_known_(taps * known_.size()),
      decisions_(symbols_),
      output_(symbols_) {}

std::span<const Sample> Multipath::seen_by(int tap) const {
  return std::span(phases_[tap % 2]).subspan(tap / 2, symbols_);
}

void Multipath::split_input() {
  const float scale = 1 / std::sqrt(energy(input_) + least_energy);
  for (std::size_t index = 0; index < input_.size(); ++index) {
    phases_[index % 2][index / 2] = scale * input_[index];
  }
}

std::span<const Sample> Multipath::gather() {
  split_input();
  std::ranges::fill(decisions_, Sample());
  if (fit_to_decisions(inverse_over_known()) <
      least_share_of_known * static_cast<float>(known_.size())) {
    return {};
  }
  const Matrix inverse = inverse_over_all();
  for (int round = 0; round < gathering_rounds; ++round) {
    std::ranges::copy(output_, decisions_.begin());
    slicer_.assume_equalised(output_);
    slicer_.soften(decisions_, gathering_noise_power * slicer_.spacing());
    fit_to_decisions(inverse);
    follow_carrier();
  }
  return energy(output_) >= least_share_gathered * static_cast<float>(symbols_)
             ? output_
             : std::span<const Sample>();
}

Multipath::Matrix Multipath::inverse_over_known() {
  const auto row = [this](int tap) {
    return std::span(at_known_).subspan(tap * known_.size(), known_.size());
  };
  Matrix matrix;
  for (int tap = 0; tap < taps; ++tap) {
    std::ranges::transform(known_, row(tap).begin(),
                           [&](const auto& known) { return seen_by(tap)[known.index]; });
    for (int other = 0; other <= tap; ++other) {
      matrix[other * taps + tap] = correlate(row(tap), row(other));
    }
  }
  invert_correlations(matrix, taps, known_ridge);
  return matrix;
}

// Two taps see what the two a symbol before them saw, but for one value at each end.
Multipath::Matrix Multipath::inverse_over_all() const {
  Matrix matrix;
  for (int tap = 0; tap < taps; ++tap) {
    for (int other = 0; other <= tap; ++other) {
      matrix[other * taps + tap] =
          other < 2 ? correlate(seen_by(tap), seen_by(other))
                    : matrix[(other - 2) * taps + tap - 2] +
                          seen_by(tap).back() * std::conj(seen_by(other).back()) -
                          seen_by(tap - 2).front() * std::conj(seen_by(other - 2).front());
    }
  }
  invert_correlations(matrix, taps, overall_ridge);
  return matrix;
}

float Multipath::fit_to_decisions(const Matrix& inverse) {
  for (const auto& [index, value] : known_) {
    decisions_[index] = value;
  }
  std::array<Sample, taps> wanted;
  for (int tap = 0; tap < taps; ++tap) {
    wanted[tap] = correlate(decisions_, seen_by(tap));
  }
  std::ranges::fill(output_, Sample());
  for (int tap = 0; tap < taps; ++tap) {
    kernels().accumulate(
        output_, seen_by(tap),
        std::inner_product(wanted.begin(), wanted.end(), &inverse[tap * taps], Sample()));
  }
  return correlate(output_, decisions_).real();
}

// The carrier was estimated while the other paths still counted as noise.
void Multipath::follow_carrier() {
  const std::size_t half = symbols_ / 2;
  const auto agreement = [&](std::size_t first) {
    return correlate(std::span(output_).subspan(first, half),
                     std::span(decisions_).subspan(first, half));
  };
  const double cycles_per_symbol =
      std::arg(agreement(half) * std::conj(agreement(0))) / two_pi / static_cast<double>(half);
  for (std::vector<Sample>& phase : phases_) {
    shift_frequency(phase, -cycles_per_symbol, phase);
  }
}

}  // namespace talkaround::phy
