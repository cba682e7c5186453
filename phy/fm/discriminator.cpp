#include "phy/fm/discriminator.hpp"

#include "phy/vectors.hpp"

namespace talkaround::phy::fm {
namespace {

using narrowband::channel_rate_hz;

struct Width {
  int tuner_lag;
  /// The filter is 6 dB down this far from the carrier.
  double edge_hz;
};

constexpr Width narrow{3, 3750};
constexpr Width wide{2, 6000};

constexpr double filter_skirt_hz = 1250;
constexpr float carrier_memory_frames = 8;

// Noise clicks when it all but cancels the carrier. Below this share of the mean power, a sample
// therefore counts for less.
constexpr float trusted_power_share = 0.1f;

const Width& width_of(const Channel& channel) { return channel.is_wide ? wide : narrow; }

}  // namespace

Discriminator::Discriminator(const Channel& channel)
    : tuner_(width_of(channel).tuner_lag),
      filter_(channel_rate_hz, channel_rate_hz, width_of(channel).edge_hz - filter_skirt_hz,
              width_of(channel).edge_hz + filter_skirt_hz) {}

void Discriminator::push(std::span<const Sample> samples) {
  const std::span<const Sample> tuned = tuner_.process(samples);
  tuned_.erase(tuned_.begin(), tuned_.begin() + std::exchange(taken_, 0));
  tuned_.insert(tuned_.end(), tuned.begin(), tuned.end());
}

std::span<const Sample> Discriminator::centre(std::span<const Sample> tuned, double carrier_hz) {
  std::vector<Sample> mixed(tuned.size());
  shift_frequency(tuned, -carrier_hz / channel_rate_hz, mixed);
  const Sample phase = phasor(mixer_cycles_);
  for (Sample& sample : mixed) {
    sample *= phase;
  }
  mixer_cycles_ -= carrier_hz * to_seconds(frame_duration);
  return filter_.process(mixed);
}

std::optional<Discriminator::Frame> Discriminator::poll_frame() {
  if (tuned_.size() < taken_ + tuned_frame_samples) {
    return std::nullopt;
  }
  const auto tuned = std::span(tuned_).subspan(taken_, tuned_frame_samples);
  taken_ += tuned_frame_samples;
  turn_ += (tuner_.turn_of(tuned) - turn_) / carrier_memory_frames;
  const double carrier_hz = tuner_.carrier_hz_of(turn_);
  const std::span<const Sample> centred = centre(tuned, carrier_hz);

  const float power = energy(centred) / tuned_frame_samples;
  Frame frame{std::vector<float>(tuned_frame_samples), power, roughness_of_noise};
  if (!std::isnormal(power)) {
    return frame;
  }
  frame.roughness = 0;
  for (std::size_t index = 0; index < centred.size(); ++index) {
    const Sample sample = centred[index];
    const Sample step = sample * std::conj(std::exchange(last_sample_, sample)) / power;
    const float trust = std::min(1.0f, std::sqrt(std::norm(step)) / trusted_power_share);
    frame.frequencies_hz[index] =
        static_cast<float>(carrier_hz + trust * std::arg(step) * channel_rate_hz / two_pi);
    const double departure = std::norm(sample) / power - 1;
    frame.roughness += departure * departure / tuned_frame_samples;
  }
  return frame;
}

SampleIndex Discriminator::first_of(std::int64_t frame) const {
  return tuner_.radio_sample_of(static_cast<double>(frame * tuned_frame_samples) -
                                filter_.delay_s() * channel_rate_hz);
}

}  // namespace talkaround::phy::fm
