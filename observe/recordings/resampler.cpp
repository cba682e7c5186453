#include "observe/recordings/resampler.hpp"

#include <soxr.h>

#include "core/error.hpp"

namespace talkaround::observe {

Resampler::Resampler(double from_rate_hz, double to_rate_hz)
    : from_rate_hz_(from_rate_hz),
      to_rate_hz_(to_rate_hz),
      resampler_(soxr_create(from_rate_hz, to_rate_hz, 2, nullptr, nullptr, nullptr, nullptr),
                 soxr_delete) {
  if (!resampler_) {
    throw InputError("cannot resample from {:g} samples a second", from_rate_hz);
  }
}

void Resampler::add(std::span<const Sample> block) {
  const std::size_t held = samples_.size();
  const double most = static_cast<double>(block.size()) * to_rate_hz_ / from_rate_hz_ +
                      soxr_delay(resampler_.get());
  samples_.resize(held + static_cast<std::size_t>(most) + 1);
  std::size_t made = 0;
  soxr_process(resampler_.get(), block.empty() ? nullptr : block.data(), block.size(), nullptr,
               &samples_[held], samples_.size() - held, &made);
  samples_.resize(held + made);
}

std::vector<Sample> Resampler::finish() {
  add({});
  return std::move(samples_);
}

}  // namespace talkaround::observe
