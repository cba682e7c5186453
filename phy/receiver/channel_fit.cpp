#include "phy/receiver/channel_fit.hpp"

#include <algorithm>
#include <utility>

#include "phy/kernels.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

constexpr int echo_reach_symbols = 3;
// Echoes that fade apart, or lie between symbols, are followed this far where that could matter:
// where they are there at all, and the noise is too low to hide what a steady fit leaves of them.
constexpr int far_reach_symbols = 6;
constexpr float least_echo_share = 1e-3f;
constexpr double least_snr_to_follow_echoes = 15;
constexpr double least_bend_over_noise = 10;

// Of noise, 97% of the power lies under this many times its mean.
constexpr float trimmed_over_mean = 5;
constexpr double trimmed_share = 0.966;

constexpr int refining_rounds = 4;

// The shapes that are fitted are nearly orthogonal, so a second pass over them is exact enough.
constexpr int fitting_passes = 2;
// They are less so where the symbols differ in power.
constexpr int uneven_fitting_passes = 5;

// How fast either pulse, after its matched filter, crosses zero one symbol from its peak.
constexpr double pulse_slope_per_symbol = 0.9;

// While the gain is still rough, surer decisions would only lock its errors in.
constexpr float least_noise_share = 0.05f;

/// Mueller and Müller's timing error, from the echoes one symbol before and after.
double lateness(Sample delayed_echo, Sample advanced_echo) {
  return (delayed_echo - advanced_echo).real() / (2 * pulse_slope_per_symbol);
}

}  // namespace

ChannelFit::ChannelFit(const BurstCode& code, int highest_order)
    : known_(code.known_symbols().begin(), code.known_symbols().end()),
      slicer_(code.format()),
      pilot_spacing_symbols_(code.format().pilot_spacing_symbols),
      highest_order_(highest_order),
      symbols_(code.format().symbols()),
      polynomials_((highest_order + 1) * symbols_),
      coefficients_(highest_order + 1),
      gain_(symbols_),
      decisions_(symbols_),
      padded_expected_(symbols_ + 2 * far_reach_symbols),
      residual_(symbols_),
      scratch_(symbols_),
      dc_tone_(symbols_) {
  // Gram's recurrence for polynomials that are orthonormal on equally spaced points.
  const auto count = static_cast<double>(symbols_);
  const auto link = [count](double n) {
    return n / 2 * std::sqrt((count * count - n * n) / std::abs(4 * n * n - 1));
  };
  for (std::size_t k = 0; k < symbols_; ++k) {
    const double time = static_cast<double>(k) - (count - 1) / 2;
    double lower = 0;
    double value = 1 / std::sqrt(count);
    for (int order = 0; order <= highest_order; ++order) {
      polynomials_[order * symbols_ + k] = static_cast<float>(value);
      lower = std::exchange(value, (time * value - link(order) * lower) / link(order + 1));
    }
  }
}

std::span<const Sample> ChannelFit::polynomial(int order) const {
  return std::span(polynomials_).subspan(order * symbols_, symbols_);
}

std::span<Sample> ChannelFit::expected(int delay_symbols) {
  return std::span(padded_expected_).subspan(far_reach_symbols - delay_symbols, symbols_);
}

void ChannelFit::smooth(std::span<const Sample> values, int order, std::span<Sample> smoothed) {
  for (int each = 0; each <= order; ++each) {
    coefficients_[each] = correlate(values, polynomial(each));
  }
  kernels().combine(polynomials_, std::span(coefficients_).first(order + 1), smoothed);
}

void ChannelFit::assume_steady(std::span<const Sample> received) {
  Sample sum = 0;
  for (const auto& [index, value] : known_) {
    sum += received[index] * value;
  }
  std::ranges::fill(gain_, sum / static_cast<float>(known_.size()));
}

double ChannelFit::pilot_cycles_per_symbol(std::span<const Sample> received) const {
  Sample turn = 0;
  for (std::size_t k = preamble_symbols; k < known_.size(); ++k) {
    const auto [before, pilot] = std::pair(known_[k - 1], known_[k]);
    turn += received[pilot.index] * std::conj(received[before.index]) * pilot.value * before.value;
  }
  return std::arg(turn) / two_pi / (pilot_spacing_symbols_ + 1);
}

void ChannelFit::follow_pilots(std::span<const Sample> received) {
  int previous = 0;
  for (const auto& [index, value] : known_) {
    const Sample here = received[index] * value;
    for (int k = previous + 1; k < index; ++k) {
      const float share = static_cast<float>(k - previous) / static_cast<float>(index - previous);
      scratch_[k] = share * here + (1 - share) * scratch_[previous];
    }
    scratch_[index] = here;
    previous = index;
  }
  std::fill(scratch_.begin() + previous, scratch_.end(), Sample(scratch_[previous]));
  smooth(scratch_, highest_order_, gain_);
}

// A strong symbol would pass for a high gain, so the gain so far makes up for each one's power.
void ChannelFit::fit_gain(std::span<const Sample> received, int order, const auto& power_at) {
  multiply_conjugate(received, decisions_, scratch_);
  for (std::size_t k = 0; k < symbols_ && !slicer_.has_constant_power(); ++k) {
    scratch_[k] += gain_[k] * (1 - power_at(k));
  }
  smooth(scratch_, order, gain_);
}

void ChannelFit::refine(std::span<const Sample> received, int order) {
  const float total = energy(received) + least_energy;
  for (int round = 0; round < refining_rounds; ++round) {
    const float noise_power =
        std::max(total - energy(gain_), least_noise_share * slicer_.spacing() * total) /
        static_cast<float>(symbols_);
    multiply_conjugate(received, gain_, decisions_);
    slicer_.assume_gain(gain_);
    slicer_.soften(decisions_, noise_power);
    for (const auto& [index, value] : known_) {
      decisions_[index] = value;
      slicer_.powers()[index] = 1;
    }
    fit_gain(received, order, [this](std::size_t k) { return slicer_.powers()[k]; });
  }
}

void ChannelFit::assume_sent(std::span<const Sample> received, std::span<const Sample> sent,
                             int order) {
  std::ranges::copy(sent, decisions_.begin());
  fit_gain(received, order, [sent](std::size_t k) { return std::norm(sent[k]); });
}

double ChannelFit::late_symbols(std::span<const Sample> received) {
  multiply(gain_, decisions_, expected(0));
  // Soft decisions shrink the echoes twice: in the echo's symbol and in the one it lands on.
  const float certainty = energy(decisions_) / static_cast<float>(symbols_);
  const float scale = 1 / (energy(expected(0)) * certainty + least_energy);
  return lateness(scale * correlate(received, expected(1)),
                  scale * correlate(received, expected(-1)));
}

Sample ChannelFit::remove(std::span<const Sample> shape, float shape_energy) {
  const Sample coefficient = correlate(residual_, shape) / shape_energy;
  kernels().accumulate(residual_, shape, -coefficient);
  return coefficient;
}

int ChannelFit::remove_changing_echoes(std::span<const Sample> sent) {
  copy(sent, expected(0));
  int shapes = 0;
  for (int pass = 0; pass < fitting_passes; ++pass) {
    shapes = 0;
    for (int delay = -far_reach_symbols; delay <= far_reach_symbols; ++delay) {
      const int order = std::max(2, highest_order_ / std::max(1, std::abs(delay)));
      multiply_conjugate(residual_, expected(delay), scratch_);
      smooth(scratch_, order, scratch_);
      multiply(scratch_, expected(delay), scratch_);
      kernels().accumulate(residual_, scratch_, -1);
      shapes += order + 1;
    }
  }
  return shapes;
}

// Echoes that turn within a burst average out of a steady fit, so only the fade gives them away.
bool ChannelFit::is_gain_bending(double noise_power) const {
  return std::norm(correlate(gain_, polynomial(2))) > least_bend_over_noise * noise_power;
}

// Against a weaker burst the impulses would stand out and be blanked, so they are no part of the
// noise that limits the link.
double ChannelFit::share_without_impulses() const {
  const double whole_mean = energy(residual_) / static_cast<double>(symbols_) + least_energy;
  double mean = whole_mean;
  for (int round = 0; round < refining_rounds; ++round) {
    double sum = 0;
    int count = 0;
    for (const Sample value : residual_) {
      if (std::norm(value) < trimmed_over_mean * mean) {
        sum += std::norm(value);
        ++count;
      }
    }
    mean = sum / std::max(count, 1) / trimmed_share;
  }
  return mean / whole_mean;
}

ChannelMeasurement ChannelFit::measure(std::span<const Sample> received,
                                       std::span<const Sample> sent, double dc_cycles_per_symbol,
                                       bool has_impulses) {
  shift_frequency(polynomial(0), dc_cycles_per_symbol, dc_tone_);
  std::ranges::copy(received, residual_.begin());
  std::ranges::fill(gain_, Sample());
  std::array<Sample, 2 * echo_reach_symbols + 1> echoes{};
  for (int pass = 0; pass < (slicer_.has_constant_power() ? fitting_passes : uneven_fitting_passes);
       ++pass) {
    multiply_conjugate(residual_, sent, scratch_);
    smooth(scratch_, highest_order_, scratch_);
    kernels().accumulate(gain_, scratch_, 1);
    if (pass > 0) {
      kernels().accumulate(residual_, expected(0), 1);
    }
    multiply(gain_, sent, expected(0));
    kernels().accumulate(residual_, expected(0), -1);
    const float signal_energy = energy(gain_) + least_energy;
    for (int delay = -echo_reach_symbols; delay <= echo_reach_symbols; ++delay) {
      if (delay != 0) {
        echoes[delay + echo_reach_symbols] += remove(expected(delay), signal_energy);
      }
    }
    remove(dc_tone_, 1);
  }

  // Each fitted shape has taken up the noise of one symbol.
  const int gain_shapes = highest_order_ + 1;
  const auto count = static_cast<double>(symbols_);
  double noise_power = energy(residual_) / (count - gain_shapes - 2 * echo_reach_symbols - 1);
  double signal_energy = energy(gain_) - gain_shapes * noise_power;
  const double echo_share = energy(echoes) - 2 * echo_reach_symbols * noise_power / energy(gain_);
  const bool has_echoes = echo_share > least_echo_share &&
                          echo_share * energy(gain_) > 4 * echo_reach_symbols * noise_power;
  signal_energy *= has_echoes ? 1 + echo_share : 1;
  if (signal_energy / count > least_snr_to_follow_echoes * noise_power &&
      (has_echoes || is_gain_bending(noise_power))) {
    const int shapes = remove_changing_echoes(sent);
    noise_power = energy(residual_) / (count - shapes - 1);
  }
  if (has_impulses) {
    noise_power *= share_without_impulses();
  }
  return {.signal_power = signal_energy / count,
          .noise_power = noise_power,
          .late_symbols = lateness(echoes[echo_reach_symbols + 1], echoes[echo_reach_symbols - 1]),
          .cycles_per_symbol = turn_per_symbol()};
}

// Over a third of the burst: nearly as exact as a straight line, and it follows a whole turn.
double ChannelFit::turn_per_symbol() const {
  const std::span<const Sample> gain = gain_;
  const std::size_t lag = symbols_ / 3;
  return std::arg(correlate(gain.subspan(lag), gain.first(symbols_ - lag))) / two_pi /
         static_cast<double>(lag);
}

}  // namespace talkaround::phy
