#include "observe/recordings/tuned_receiver.hpp"

#include <soxr.h>

#include "core/error.hpp"
#include "phy/vectors.hpp"

namespace talkaround::observe {
namespace {

constexpr std::size_t block_samples = 8192;

}  // namespace

TunedReceiver::TunedReceiver(const Settings& settings, const phy::Receiver::BurstHandler& on_burst)
    : cycles_per_sample_((settings.is_mirrored ? 1 : -1) * settings.offset_hz / settings.rate_hz),
      is_mirrored_(settings.is_mirrored),
      receiver_(
          settings.profile,
          [on_burst, ratio = settings.rate_hz / sample_rate_hz](phy::ReceivedBurst burst) {
            burst.start_sample *= ratio;
            burst.sample_count = static_cast<int>(burst.sample_count * ratio);
            on_burst(burst);
          },
          settings.carrier_search_hz),
      shifted_(block_samples),
      resampled_(block_samples) {
  if (settings.rate_hz != sample_rate_hz) {
    // I and Q are two channels to it.
    soxr_error_t error = nullptr;
    soxr_t made =
        soxr_create(settings.rate_hz, sample_rate_hz, 2, &error, nullptr, nullptr, nullptr);
    if (made == nullptr) {
      throw InputError("cannot resample from {} samples a second: {}", settings.rate_hz, error);
    }
    resampler_.reset(made, soxr_delete);
  }
}

void TunedReceiver::push(std::span<const Sample> samples) {
  if (!resampler_ && cycles_per_sample_ == 0 && !is_mirrored_) {
    receive(samples);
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
    resampler_ ? resample(block) : receive(block);
  }
}

void TunedReceiver::resample(std::span<const Sample> input) {
  std::size_t made = 0;
  do {
    std::size_t used = 0;
    soxr_process(resampler_.get(), input.data(), input.size(), &used, resampled_.data(),
                 resampled_.size(), &made);
    input = input.subspan(used);
    receive(std::span(resampled_).first(made));
  } while (!input.empty() || made == resampled_.size());
}

void TunedReceiver::receive(std::span<const Sample> samples) {
  receiver_.push(std::exchange(received_, received_ + std::ssize(samples)), samples);
}

void TunedReceiver::flush() {
  if (resampler_) {
    resample({});
  }
  receiver_.flush();
}

}  // namespace talkaround::observe
