#include "air/channel.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "air/interpolation.hpp"
#include "air/kernels.hpp"
#include "core/samples.hpp"

namespace talkaround::air {
namespace {

/// COST 207's six-path typical urban profile.
constexpr std::array<Tap, 6> typical_urban{
    {{0, -3}, {0.2, 0}, {0.5, -2}, {1.6, -6}, {2.3, -8}, {5.0, -10}}};

// A straight line across this much of a Doppler cycle is 66 dB from the true gain.
constexpr double straight_cycles = 0.01;

constexpr std::array<Tap, 1> one_path{};

std::span<const Tap> taps_of(const ChannelSettings& settings) {
  if (settings.fading == Fading::typical_urban) {
    return typical_urban;
  }
  return settings.taps.empty() ? std::span<const Tap>(one_path) : settings.taps;
}

}  // namespace

std::string ChannelSettings::taps_key() const {
  if (taps.size() < 2) {
    return "";
  }
  std::string key = fading == Fading::rician ? fmt::format("rician {}", k_factor_db)
                                             : (fading == Fading::none ? "still" : "rayleigh");
  for (const auto& [delay_us, gain_db] : taps) {
    key += fmt::format(", {} dB at {} us", gain_db, delay_us);
  }
  return key;
}

void SampleSum::add(SampleIndex first, std::span<const Sample> samples, Sample gain,
                    double cycles_per_sample) {
  const SampleIndex offset = first - first_;
  const SampleIndex lost = std::max<SampleIndex>(0, -offset);
  if (lost >= std::ssize(samples)) {
    return;
  }
  used_ = std::max(used_, static_cast<std::size_t>(offset + std::ssize(samples)));
  add_turning(room_for(samples_, used_).subspan(offset + lost), samples.subspan(lost),
              gain * phasor(static_cast<double>(lost) * cycles_per_sample), cycles_per_sample);
}

void SampleSum::take(SampleIndex end, std::vector<Sample>& taken) {
  const auto count = static_cast<std::size_t>(end - first_);
  const std::span<Sample> held = room_for(samples_, count);
  taken.resize(count);
  copy(held, taken);
  // Those that stay move to the front, and leave silence behind them.
  const std::size_t staying = std::max(used_, count) - count;
  copy(std::span(samples_).first(count + staying).last(staying), samples_);
  silence(std::span(samples_).first(used_).subspan(staying));
  used_ = staying;
  first_ = end;
}

Channel::Channel(const ChannelSettings& settings, double frequency_hz, Random random,
                 std::shared_ptr<const Pace> pace)
    : taps_key_(settings.taps_key()),
      doppler_hz_(air::doppler_hz(settings.speed_kmh, frequency_hz)),
      pace_(std::move(pace)) {
  const std::span<const Tap> taps = taps_of(settings);
  double total_power = 0;
  for (const Tap& tap : taps) {
    total_power += db_to_power(tap.gain_db);
  }
  const double k = settings.fading == Fading::rician ? db_to_power(settings.k_factor_db) : 0;
  for (const auto& [delay_us, gain_db] : taps) {
    paths_.push_back({(delay_us - taps.front().delay_us) * 1e-6,
                      static_cast<float>(std::sqrt(db_to_power(gain_db) / total_power)),
                      settings.fading == Fading::none
                          ? std::nullopt
                          : std::optional(FadingGain(doppler_hz_, k, random))});
  }
}

void Channel::carry(std::span<const Sample> burst, const Arrival& arrival,
                    SampleSum& receiver) const {
  const double first = std::floor(arrival.start_sample) - interpolation_reach;
  const double length = static_cast<double>(burst.size()) / arrival.clock_ratio +
                        paths_.back().delay_s * sample_rate_hz + 2 * interpolation_reach;
  thread_local std::vector<Sample> scratch;
  const std::span<Sample> samples = room_for(scratch, static_cast<std::size_t>(length) + 1);
  const Sample gain =
      arrival.gain * phasor((first - arrival.start_sample) * arrival.carrier_cycles_per_sample);
  for (const Path& path : paths_) {
    const double lead = arrival.start_sample + path.delay_s * sample_rate_hz - first;
    interpolate(burst, -lead * arrival.clock_ratio, arrival.clock_ratio, samples);
    if (path.fading) {
      fade(*path.fading, arrival.time_s, samples);
    }
    receiver.add(static_cast<SampleIndex>(first), samples, gain * path.amplitude,
                 arrival.carrier_cycles_per_sample);
  }
}

Sample Channel::gain_at(double time_s, double offset_hz) const {
  Sample gain = 0;
  for (const Path& path : paths_) {
    const Sample turn = offset_hz == 0 ? 1 : phasor(-offset_hz * path.delay_s);
    gain += path.amplitude * turn * (path.fading ? path.fading->at(faded_s(time_s)) : 1);
  }
  return gain;
}

double Channel::doppler_hz(double time_s) const {
  return paths_.front().fading ? doppler_hz_ * (pace_ ? pace_->rate_at(time_s) : 1) : 0;
}

void Channel::fade(const FadingGain& fading, double time_s, std::span<Sample> samples) const {
  const double straight_samples = std::clamp(straight_cycles * sample_rate_hz / doppler_hz(time_s),
                                             1.0, static_cast<double>(samples.size()));
  const auto stretch = static_cast<std::size_t>(straight_samples);
  Sample gain = fading.at(faded_s(time_s));
  for (std::size_t start = 0; start < samples.size(); start += stretch) {
    const Sample next =
        fading.at(faded_s(time_s + static_cast<double>(start + stretch) / sample_rate_hz));
    const Sample slope = (next - gain) / static_cast<float>(stretch);
    for (std::size_t i = start; i < std::min(start + stretch, samples.size()); ++i) {
      samples[i] *= gain + slope * static_cast<float>(i - start);
    }
    gain = next;
  }
}

}  // namespace talkaround::air
