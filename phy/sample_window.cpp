#include "phy/sample_window.hpp"

#include <algorithm>

#include "phy/kernels.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

constexpr double offset_memory_chunks = 128;

// Float rounding makes a smaller variance meaningless.
constexpr double least_variance_share = 1e-6;

}  // namespace

SampleWindow::SampleWindow(int span_samples)
    : samples_(4 * (span_samples + chunk_samples)), ones_(chunk_samples, 1) {}

void SampleWindow::restart(SampleIndex first, int history_samples) {
  first_ = first - history_samples;
  filled_ = cleaned_ = history_samples;
  std::fill_n(samples_.begin(), history_samples, Sample());
}

std::size_t SampleWindow::append(std::span<const Sample> samples, SampleIndex keep_from) {
  if (filled_ == samples_.size()) {
    const auto dropped = static_cast<std::size_t>(std::min(keep_from, end()) - first_);
    std::shift_left(samples_.begin(), samples_.end(), static_cast<std::ptrdiff_t>(dropped));
    first_ += static_cast<SampleIndex>(dropped);
    filled_ -= dropped;
    cleaned_ -= dropped;
  }
  const std::size_t taken = std::min(samples.size(), samples_.size() - filled_);
  kernels().sanitise(components(samples), components(std::span(samples_).subspan(filled_, taken)));
  filled_ += taken;
  for (; cleaned_ + chunk_samples <= filled_; cleaned_ += chunk_samples) {
    remove_offset(std::span(samples_).subspan(cleaned_, chunk_samples));
  }
  return taken;
}

// Each chunk's mean counts by the inverse of its variance. The offset is therefore learnt between
// bursts, and a strong burst leaves no tail on the weak one after it, as a high-pass filter would.
void SampleWindow::remove_offset(std::span<Sample> chunk) {
  const double power = energy(chunk) / chunk_samples;
  if (power < least_energy) {
    return;
  }
  const Sample mean = correlate(chunk, ones_) / static_cast<float>(chunk_samples);
  const double weight = 1 / std::max(power - std::norm(mean), least_variance_share * power);
  offset_weight_ += weight - offset_weight_ / offset_memory_chunks;
  offset_ += static_cast<float>(weight / offset_weight_) * (mean - offset_);
  kernels().accumulate(chunk, ones_, -offset_);
}

}  // namespace talkaround::phy
