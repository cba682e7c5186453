#include "phy/fm/modulation_watch.hpp"

#include <algorithm>
#include <numeric>

#include "core/liquid.hpp"
#include "core/median.hpp"
#include "core/samples.hpp"

namespace talkaround::phy::fm {
namespace {

// Data at 4800 symbols a second fills these bands, each with about 500 Hz of RMS deviation.
constexpr std::size_t data_bands = 8;
constexpr std::size_t bins_a_band = 17;
constexpr double least_data_deviation_hz = 700;
constexpr double least_band_share_of_mean = 0.2;

// Radios send 300 Hz or more.
constexpr double least_tone_deviation_hz = 120;
constexpr double least_tone_share = 0.4;

void slide(std::vector<float>& window, std::span<const float> values) {
  window.insert(window.end(), values.begin(), values.end());
  window.erase(window.begin(), window.begin() + std::ssize(values));
}

std::vector<Sample> without_mean(const std::vector<float>& values) {
  const float mean = std::reduce(values.begin(), values.end()) / static_cast<float>(values.size());
  std::vector<Sample> centred(values.size());
  std::ranges::transform(values, centred.begin(), [mean](float value) { return value - mean; });
  return centred;
}

/// The mean square of the sine at one frequency.
double power_at(std::span<const Sample> values, double cycles_per_sample) {
  const Sample step = phasor(cycles_per_sample);
  Sample sum = 0;
  for (const Sample value : values) {
    sum = sum * step + value;
  }
  return 2 * std::norm(sum / static_cast<float>(values.size()));
}

}  // namespace

void ModulationWatch::push(const Discriminator::Frame& frame) {
  const std::span<const float> slower = to_speech_rate_.process(frame.frequencies_hz);
  slide(latest_, slower);
  slide(amplitudes_, std::vector(slower.size(), static_cast<float>(std::sqrt(frame.power))));
  slide(below_speech_, to_tone_rate_.process(slower));
}

bool ModulationWatch::hears_data() {
  std::vector<double> weights(spectrum_samples);
  for (unsigned index = 0; index < spectrum_samples; ++index) {
    weights[index] = liquid_hann(index, spectrum_samples) * amplitudes_[index];
  }
  const double mean_hz = std::inner_product(weights.begin(), weights.end(), latest_.begin(), 0.0) /
                         std::reduce(weights.begin(), weights.end());
  const double scale = std::sqrt(
      spectrum_samples * std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0));
  for (std::size_t index = 0; index < spectrum_samples; ++index) {
    fourier_.samples()[index] =
        static_cast<float>((latest_[index] - mean_hz) * weights[index] / scale);
  }
  fourier_.forward();
  // A median is deaf to a tone, and to the harmonics of a voice.
  std::array<double, data_bands> bands{};
  for (std::size_t band = 0; band < data_bands; ++band) {
    std::vector<double> bins(bins_a_band);
    std::ranges::transform(fourier_.spectrum().subspan(band * bins_a_band, bins_a_band),
                           bins.begin(), [](Sample bin) { return 2 * std::norm(bin); });
    bands.at(band) = bins_a_band * median(bins);
  }
  const double all = std::reduce(bands.begin(), bands.end());
  return std::sqrt(all) > least_data_deviation_hz &&
         std::ranges::min(bands) > least_band_share_of_mean * all / data_bands;
}

std::optional<double> ModulationWatch::tone_hz() const {
  const std::vector<Sample> values = without_mean(below_speech_);
  std::array<double, ctcss_tones_hz.size()> powers{};
  std::ranges::transform(ctcss_tones_hz, powers.begin(),
                         [&](double hz) { return power_at(values, hz / tone_rate_hz); });
  const auto* strongest = std::ranges::max_element(powers);
  const double all = energy_of(values) / static_cast<double>(values.size());
  return std::sqrt(2 * *strongest) > least_tone_deviation_hz && *strongest > least_tone_share * all
             ? std::optional(ctcss_tones_hz.at(strongest - powers.begin()))
             : std::nullopt;
}

}  // namespace talkaround::phy::fm
