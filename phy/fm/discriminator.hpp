#pragma once

#include "phy/fm/channel.hpp"

namespace talkaround::phy::fm {

/// The receiver works on this much at a time.
inline constexpr Duration frame_duration = 10ms;
inline constexpr std::size_t tuned_frame_samples =
    narrowband::channel_rate_hz * frame_duration / 1s;

inline constexpr double roughness_of_noise = 1;

/// Of a carrier that is this far above the noise.
inline double roughness_at(double carrier_to_noise_db) {
  const double ratio = db_to_power(carrier_to_noise_db);
  return (2 * ratio + 1) / ((ratio + 1) * (ratio + 1));
}

/// Turns one channel's samples into their frequency, through a filter that follows the carrier.
class Discriminator {
 public:
  struct Frame {
    /// From the middle of the channel, at the channel's rate.
    std::vector<float> frequencies_hz;
    double power;
    /// The variance of the power, over the square of its mean. FM itself has none.
    double roughness;
  };

  explicit Discriminator(const Channel& channel);

  void push(std::span<const Sample> samples);
  std::optional<Frame> poll_frame();

  /// Which of the samples a frame began at.
  SampleIndex first_of(std::int64_t frame) const;

 private:
  std::span<const Sample> centre(std::span<const Sample> tuned, double carrier_hz);

  narrowband::Tuner tuner_;
  std::vector<Sample> tuned_;
  std::size_t taken_ = 0;
  Sample turn_ = 0;
  double mixer_cycles_ = 0;
  narrowband::Resampler<Sample> filter_;
  Sample last_sample_ = 0;
};

}  // namespace talkaround::phy::fm
