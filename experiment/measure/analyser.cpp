#include "experiment/measure/analyser.hpp"

#include <bit>
#include <numeric>

#include "phy/fourier.hpp"

namespace talkaround::experiment {
namespace {

// The window ends 120 dB down. A tone between bins, or a click between looks, loses under 0.3 dB.
constexpr double window_deviations = 5.3;
constexpr double hop_deviations = 0.5;
constexpr double least_bins_a_resolution = 3.3;

}  // namespace

Trace::Trace(const Capture& capture, std::span<const float> weights, double resolution_hz) {
  const double deviation =
      std::sqrt(std::numbers::ln2) / std::numbers::pi * capture.rate_hz / resolution_hz;
  const auto reach = std::lround(window_deviations * deviation);
  std::vector<float> window;
  for (auto index = -reach; index <= reach; ++index) {
    window.push_back(
        static_cast<float>(std::exp(-std::pow(static_cast<double>(index) / deviation, 2) / 2)));
  }
  const std::ptrdiff_t length = std::ssize(window);
  const std::ptrdiff_t count = std::ssize(weights);
  // An end that cuts the signal must stay out of the window, or it would show as a click.
  const std::ptrdiff_t earliest = weights.front() == 0 ? -length : 0;
  const std::ptrdiff_t latest = weights.back() == 0 ? count : count - length;
  if (latest < earliest) {
    throw InputError(
        "the recording is too short for a resolution of {:g} Hz, which takes {:.0f} ms",
        resolution_hz, std::ceil(1e3 * static_cast<double>(length) / capture.rate_hz));
  }
  const std::size_t bins = std::bit_ceil(std::max(
      window.size(),
      static_cast<std::size_t>(least_bins_a_resolution * capture.rate_hz / resolution_hz)));
  bin_hz_ = capture.rate_hz / static_cast<double>(bins);
  phy::Fourier fourier(bins);
  std::vector<double> sums(bins);
  peaks_.resize(bins);
  double weight_squares = 0;
  for (std::ptrdiff_t first = earliest; first <= latest;
       first += std::max(1L, std::lround(hop_deviations * deviation))) {
    std::ranges::fill(fourier.samples(), Sample());
    float squares = 0;
    for (auto index = std::max(first, 0L); index < std::min(first + length, count); ++index) {
      const float weight = weights[index] * window[index - first];
      fourier.samples()[index - first] = weight * capture.samples[index];
      squares += weight * weight;
    }
    if (squares > 0) {
      weight_squares += squares;
      fourier.forward();
      for (std::size_t bin = 0; bin < bins; ++bin) {
        const float power = std::norm(fourier.spectrum()[bin ^ (bins / 2)]);
        sums[bin] += power;
        peaks_[bin] = std::max(peaks_[bin], power);
      }
    }
  }
  powers_below_.push_back(0);
  const float window_sum = std::reduce(window.begin(), window.end());
  for (std::size_t bin = 0; bin < bins; ++bin) {
    powers_below_.push_back(powers_below_.back() +
                            sums[bin] / (weight_squares * static_cast<double>(bins)));
    peaks_[bin] /= window_sum * window_sum;
  }
}

double Trace::place_of(double offset_hz) const {
  const auto bins = static_cast<double>(peaks_.size());
  return std::clamp(offset_hz / bin_hz_ + bins / 2 + 0.5, 0.0, std::nextafter(bins, 0));
}

double Trace::power_under(double offset_hz) const {
  const double place = place_of(offset_hz);
  const auto bin = static_cast<std::size_t>(place);
  return std::lerp(powers_below_[bin], powers_below_[bin + 1], place - std::floor(place));
}

double Trace::power_in(double centre_hz, double width_hz) const {
  return power_under(centre_hz + width_hz / 2) - power_under(centre_hz - width_hz / 2);
}

double Trace::peak_at(double offset_hz) const {
  return peaks_[static_cast<std::size_t>(place_of(offset_hz))];
}

}  // namespace talkaround::experiment
