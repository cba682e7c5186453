#include "phy/receiver/notch_filler.hpp"

#include "phy/modulation/pulse.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

constexpr int filling_rounds = 4;
// The gain was fitted to these very symbols, so their errors look smaller than they are.
constexpr float caution = 1.3f;
constexpr float least_error_power = 0.02f;
constexpr float most_own_share = 0.8f;

}  // namespace

NotchFiller::NotchFiller(const BurstCode& code, int samples_per_symbol)
    : known_(code.known_symbols().begin(), code.known_symbols().end()),
      slicer_(code.format()),
      samples_per_symbol_(samples_per_symbol),
      smeared_(code.format().symbols()),
      padded_guesses_(smeared_.size() + 2 * reach_symbols),
      output_(smeared_.size()) {}

void NotchFiller::assume_notches(std::span<const Sample> response, double cycles_per_sample) {
  smear_ = {};
  float kept = least_energy;
  for (std::size_t bin = 0; bin < response.size(); ++bin) {
    const double cycles_per_symbol =
        samples_per_symbol_ *
        std::remainder(
            static_cast<double>(bin) / static_cast<double>(response.size()) - cycles_per_sample, 1);
    if (const double density = burst_density_at(cycles_per_symbol); density > 0) {
      const Sample turn = phasor(cycles_per_symbol);
      Sample share = static_cast<float>(density) * response[bin].real();
      kept += share.real();
      for (Sample& each : smear_) {
        each += share *= turn;
      }
    }
  }
  for (Sample& each : smear_) {
    each /= kept;
  }
}

std::span<const Sample> NotchFiller::missing_from(std::span<const Sample> received,
                                                  std::span<const Sample> gain) {
  const std::size_t count = output_.size();
  const auto guesses = [&](int delay) {
    return std::span(padded_guesses_).subspan(reach_symbols - delay, count);
  };
  const auto mean_power = [count](std::span<const Sample> values) {
    return energy(values) / static_cast<float>(count);
  };
  const auto scale = [](std::span<Sample> values, float factor) {
    std::ranges::for_each(values, [factor](Sample& each) { each *= factor; });
  };
  multiply_conjugate(received, gain, smeared_);
  scale(smeared_, 1 / (mean_power(gain) + least_energy));
  copy(smeared_, output_);
  for (int round = 0; round < filling_rounds; ++round) {
    const float error_power = caution * std::max(mean_power(output_) - 1, least_error_power);
    copy(output_, guesses(0));
    std::ranges::fill(slicer_.powers(), 1.0f);
    slicer_.soften(guesses(0), error_power);
    // A decision holds this much of its own input, which must not come back as if it were news.
    const float own_share =
        std::clamp((1 - mean_power(guesses(0))) / error_power, 0.0f, most_own_share);
    kernels().accumulate(guesses(0), output_, -own_share);
    scale(guesses(0), 1 / (1 - own_share));
    for (const auto& [index, value] : known_) {
      guesses(0)[index] = value;
    }
    copy(smeared_, output_);
    for (int delay = 1; delay <= reach_symbols; ++delay) {
      kernels().accumulate(output_, guesses(delay), -smear_[delay - 1]);
      kernels().accumulate(output_, guesses(-delay), -std::conj(smear_[delay - 1]));
    }
  }
  kernels().accumulate(output_, smeared_, -1);
  multiply(output_, gain, output_);
  return output_;
}

}  // namespace talkaround::phy
