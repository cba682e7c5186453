#include "phy/sample_window.hpp"

#include <algorithm>

#include "phy/kernels.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

constexpr double offset_memory_chunks = 128;

// Pure zeros come from a recording without noise. It has no offset, and its bursts would fake one.
constexpr int longest_burst_chunks = 64;

// A chunk flatter than this is a stuck converter, and says nothing about the next one.
constexpr double least_variance_share = 1e-5;

}  // namespace

SampleWindow::SampleWindow(int span_samples)
    : samples_(4 * (span_samples + chunk_samples)), ones_(chunk_samples, 1) {}

void SampleWindow::restart(SampleIndex first, int history_samples) {
  first_ = first - history_samples;
  filled_ = cleaned_ = history_samples;
  chunks_to_skip_ = 0;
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
    offset_ = 0;
    offset_weight_ = 0;
    chunks_to_skip_ = longest_burst_chunks;
    return;
  }
  const Sample mean = correlate(chunk, ones_) / static_cast<float>(chunk_samples);
  const double variance = power - std::norm(mean);
  if (variance < least_variance_share * power) {
    kernels().accumulate(chunk, ones_, -mean);
    return;
  }
  if (chunks_to_skip_ > 0) {
    --chunks_to_skip_;
    return;
  }
  offset_weight_ += 1 / variance - offset_weight_ / offset_memory_chunks;
  offset_ += static_cast<float>(1 / variance / offset_weight_) * (mean - offset_);
  kernels().accumulate(chunk, ones_, -offset_);
}

}  // namespace talkaround::phy
