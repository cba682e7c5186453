#include "voice/clock_bridge.hpp"

#include <algorithm>

#include "core/liquid.hpp"

namespace talkaround::voice {
namespace {

// The filter passes 3.4 kHz of an 8 kHz stream, and delays by 3 ms.
constexpr double cutoff_share = 0.47;
constexpr double filter_reach_samples = 24;
constexpr float stop_band_db = 60;
constexpr double filter_phases = 256;

// For either thread to be late.
constexpr double jitter_allowance_s = 0.02;
constexpr double steering_interval_s = 1;
// Clocks 200 ppm apart then move the cushion by 2 ms.
constexpr double settling_time_s = 10;
// A twelfth of a semitone.
constexpr double largest_correction = 0.005;
// After the reader has stalled, one skip is better than a minute of added delay.
constexpr double largest_excess_s = 0.15;

// The filter is specified at the lower of the two rates.
resamp_rrrf create_resampler(double ratio) {
  const double share = std::min(ratio, 1.0);
  return resamp_rrrf_create(static_cast<float>(ratio),
                            static_cast<unsigned>(filter_reach_samples / share),
                            static_cast<float>(cutoff_share * share), stop_band_db,
                            static_cast<unsigned>(std::ceil(filter_phases * share)));
}

}  // namespace

ClockBridge::ClockBridge(double from_rate_hz, double to_rate_hz)
    : from_rate_hz_(from_rate_hz),
      ratio_(to_rate_hz / from_rate_hz),
      resampler_(create_resampler(ratio_), resamp_rrrf_destroy),
      ring_(static_cast<std::size_t>(from_rate_hz)),
      made_(static_cast<std::size_t>(2 * ratio_) + 2) {}

void ClockBridge::feed(std::span<const std::int16_t> pcm) {
  longest_feed_ = std::max(longest_feed_.load(), pcm.size());
  ring_.push(pcm.data(), pcm.size());
}

void ClockBridge::discard() {
  ring_.consume_all([](std::int16_t /*stale*/) {});
  resamp_rrrf_reset(resampler_.get());
  made_count_ = made_read_ = 0;
  is_flowing_ = false;
}

// As the two clocks slide past each other, what is in hand steps by the shorter of their blocks.
std::size_t ClockBridge::cushion_for(std::size_t read_count) const {
  return static_cast<std::size_t>(jitter_allowance_s * from_rate_hz_) +
         std::min(longest_feed_.load(), read_count);
}

std::int16_t ClockBridge::next_input() {
  std::int16_t sample = 0;
  if (silence_owed_ > 0) {
    --silence_owed_;
  } else if (is_flowing_) {
    is_flowing_ = ring_.pop(sample);
  }
  return sample;
}

void ClockBridge::read(std::span<std::int16_t> pcm) {
  const auto count = static_cast<std::size_t>(static_cast<double>(pcm.size()) / ratio_);
  if (const std::size_t in_hand = ring_.read_available(); !is_flowing_ && in_hand > 0) {
    is_flowing_ = true;
    silence_owed_ = cushion_for(count) + count - std::min(in_hand, count);
    read_since_steering_ = 0;
    least_in_hand_ = SIZE_MAX;
  }
  for (std::int16_t& sample : pcm) {
    for (; made_read_ == made_count_; made_read_ = 0) {
      resamp_rrrf_execute(resampler_.get(), next_input(), made_.data(), &made_count_);
    }
    sample =
        static_cast<std::int16_t>(std::lrint(std::clamp(made_[made_read_++], -32768.0f, 32767.0f)));
  }
  if (is_flowing_) {
    steer(count);
  }
}

// By the least that was in hand, since that is what stands between the stream and a gap.
void ClockBridge::steer(std::size_t read_count) {
  least_in_hand_ = std::min(least_in_hand_, ring_.read_available() + silence_owed_);
  read_since_steering_ += read_count;
  if (static_cast<double>(read_since_steering_) < steering_interval_s * from_rate_hz_) {
    return;
  }
  read_since_steering_ = 0;
  const double excess = static_cast<double>(std::exchange(least_in_hand_, SIZE_MAX)) -
                        static_cast<double>(cushion_for(read_count));
  if (excess > largest_excess_s * from_rate_hz_) {
    for (auto left = static_cast<std::size_t>(excess); left > 0; --left) {
      next_input();
    }
    return;
  }
  const double correction =
      std::clamp(excess / from_rate_hz_ / settling_time_s, -largest_correction, largest_correction);
  resamp_rrrf_set_rate(resampler_.get(), static_cast<float>(ratio_ / (1 + correction)));
}

}  // namespace talkaround::voice
