#include "phy/cleaning/offset_remover.hpp"

#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

constexpr double offset_memory_chunks = 256;

// A chunk flatter than this is a stuck converter, and says nothing about the next one.
constexpr double least_variance_share = 1e-5;

}  // namespace

// Each chunk's mean counts by the inverse of its variance. The offset is therefore learnt between
// bursts, and a strong burst leaves no tail on the weak one after it, as a high-pass filter would.
void OffsetRemover::process(std::span<Sample> chunk) {
  const Totals totals = kernels().totals(chunk);
  const double power = totals.energy / chunk_samples;
  // Pure zeros come from a recording without noise. It has no offset, and its bursts would fake
  // one.
  if (power < least_energy) {
    offset_ = 0;
    offset_weight_ = 0;
    chunks_to_skip_ = longest_burst_chunks_;
    return;
  }
  const Sample mean = totals.sum / static_cast<float>(chunk_samples);
  const double variance = power - std::norm(mean);
  if (variance < least_variance_share * power) {
    kernels().accumulate(chunk, ones_, -mean);
    // The rounding of so large a mean could itself be a carrier, on one processor and not another.
    kernels().accumulate(chunk, ones_,
                         -kernels().totals(chunk).sum / static_cast<float>(chunk_samples));
    return;
  }
  if (chunks_to_skip_ > 0) {
    --chunks_to_skip_;
    return;
  }
  // The offset so far goes, so that this need not wait for the divisions.
  kernels().accumulate(chunk, ones_, -offset_);
  offset_weight_ += 1 / variance - offset_weight_ / offset_memory_chunks;
  offset_ += static_cast<float>(1 / variance / offset_weight_) * (mean - offset_);
}

}  // namespace talkaround::phy
