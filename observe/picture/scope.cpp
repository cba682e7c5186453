#include "observe/picture/scope.hpp"

#include <algorithm>
#include <numeric>

#include "core/liquid.hpp"

namespace talkaround::observe {
namespace {

constexpr int packets_per_trace = 250;
constexpr double clearest_kept_s = 1;
constexpr float faintest_power = 1e-14f;

std::vector<float> centred_dbfs(const std::array<float, Scope::bins>& powers, float scale) {
  std::vector<float> dbfs(powers.size());
  std::ranges::rotate_copy(powers, powers.begin() + Scope::bins / 2, dbfs.begin());
  for (float& value : dbfs) {
    value = static_cast<float>(power_to_db(std::max(value * scale, faintest_power)));
  }
  return dbfs;
}

}  // namespace

Scope::Scope()
    : transform_(fft_create_plan(bins, windowed_.data(), spectrum_.data(), LIQUID_FFT_FORWARD, 0),
                 fft_destroy_plan) {}

void Scope::handle_samples(const radio::SampleBlock& packet) {
  if (!is_watched || packet.samples.size() < bins) {
    return;
  }
  float window_energy = 0;
  for (unsigned index = 0; index < bins; ++index) {
    const float weight = liquid_hann(index, bins);
    windowed_[index] = weight * packet.samples[index];
    window_energy += weight * weight;
  }
  fft_execute(transform_.get());
  for (std::size_t bin = 0; bin < bins; ++bin) {
    sum_[bin] += std::norm(spectrum_[bin]);
    peak_[bin] = std::max(peak_[bin], std::norm(spectrum_[bin]));
  }
  if (++count_ == packets_per_trace) {
    // The bins then add up to the power of the samples.
    const float scale = 1 / (window_energy * bins);
    traces.post({centred_dbfs(sum_, scale / packets_per_trace), centred_dbfs(peak_, scale),
                 symbols_, interference_});
    sum_ = peak_ = {};
    count_ = 0;
  }
}

// Also while nobody looks: the air is silent between calls, which is when people open the console.
void Scope::handle_burst(const phy::ReceivedBurst& burst) {
  // A far radio's burst is decoded too, but looks like noise.
  if (burst.snr_db < shown_snr_db_ &&
      std::abs(burst.start_sample - shown_sample_) < clearest_kept_s * sample_rate_hz) {
    return;
  }
  shown_snr_db_ = burst.snr_db;
  shown_sample_ = burst.start_sample;
  const Sample gain =
      std::inner_product(burst.symbols.begin(), burst.symbols.end(), burst.sent_symbols.begin(),
                         Sample(), std::plus(),
                         [](Sample heard, Sample sent) { return heard * std::conj(sent); }) /
      static_cast<float>(burst.symbols.size());
  symbols_.resize(burst.symbols.size());
  std::ranges::transform(burst.symbols, symbols_.begin(),
                         [scale = 1.0f / gain](Sample each) { return each * scale; });
}

}  // namespace talkaround::observe
