#include "observe/recordings/channel_cutter.hpp"

#include <soxr.h>

#include "core/error.hpp"
#include "phy/vectors.hpp"

namespace talkaround::observe {
namespace {

constexpr std::size_t block_samples = 8192;

}  // namespace

void ChannelPlace::require_within_band() const {
  if (std::abs(offset_hz) > rate_hz / 2) {
    throw InputError("an offset of {} Hz is outside the recording's band of {} Hz", offset_hz,
                     rate_hz);
  }
}

ChannelCutter::ChannelCutter(const ChannelPlace& place, SampleHandler on_samples)
    : cycles_per_sample_((place.is_mirrored ? 1 : -1) * place.offset_hz / place.rate_hz),
      is_mirrored_(place.is_mirrored),
      on_samples_(std::move(on_samples)),
      shifted_(block_samples),
      resampled_(block_samples) {
  if (place.rate_hz != sample_rate_hz) {
    // I and Q are two channels to it.
    soxr_error_t error = nullptr;
    soxr_t made = soxr_create(place.rate_hz, sample_rate_hz, 2, &error, nullptr, nullptr, nullptr);
    if (made == nullptr) {
      throw InputError("cannot resample from {} samples a second: {}", place.rate_hz, error);
    }
    resampler_.reset(made, soxr_delete);
  }
}

void ChannelCutter::push(std::span<const Sample> samples) {
  if (!resampler_ && cycles_per_sample_ == 0 && !is_mirrored_) {
    on_samples_(samples);
    return;
  }
  for (std::size_t first = 0; first < samples.size(); first += block_samples) {
    const auto block = std::span(shifted_).first(std::min(block_samples, samples.size() - first));
    // One value that is not a number would otherwise spoil a whole block of the resampler's.
    phy::kernels().sanitise(components(samples.subspan(first, block.size())), components(block));
    if (cycles_per_sample_ != 0) {
      phy::shift_frequency(block, cycles_per_sample_, block,
                           phasor(cycles_per_sample_ * static_cast<double>(pushed_)));
    }
    if (is_mirrored_) {
      volk_32fc_conjugate_32fc_u(block.data(), block.data(), phy::points(block));
    }
    pushed_ += std::ssize(block);
    resampler_ ? resample(block) : on_samples_(block);
  }
}

void ChannelCutter::resample(std::span<const Sample> input) {
  std::size_t made = 0;
  do {
    std::size_t used = 0;
    soxr_process(resampler_.get(), input.data(), input.size(), &used, resampled_.data(),
                 resampled_.size(), &made);
    input = input.subspan(used);
    on_samples_(std::span(resampled_).first(made));
  } while (!input.empty() || made == resampled_.size());
}

void ChannelCutter::flush() {
  if (resampler_) {
    resample({});
  }
}

}  // namespace talkaround::observe
