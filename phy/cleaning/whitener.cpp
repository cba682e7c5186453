#include "phy/cleaning/whitener.hpp"

#include <numeric>
#include <utility>

#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

// In lengths of a look. A band that has had a carrier lately is watched closely, for its return.
constexpr double calm_interval = 3;
constexpr double alert_interval = 0.5;
constexpr int looks_of_alert = 2000;

// The taps' window blunts a notch, so each bin also takes a share of its neighbours.
constexpr float neighbours_share = 0.3f;
// An FM carrier widens with each syllable, and a notch that is too narrow costs more than a wide
// one.
constexpr float swelling = 1.7f;
// Between bursts the filter waits for a weak one, so that it hardly changes when that comes.
constexpr float least_level_over_floor = 4;
// A shallower notch does not pay for its distortion.
constexpr float highest_useful_gain = 0.5f;

/// Blackman and Harris's, whose side lobes hide nothing within 92 dB of a carrier.
std::vector<float> look_window_of(std::size_t length) {
  std::vector<float> window(2 * length);
  for (std::size_t index = 0; index < window.size(); ++index) {
    const double angle = two_pi * static_cast<double>(index >> 1) / static_cast<double>(length);
    window[index] =
        static_cast<float>(0.35875 - 0.48829 * std::cos(angle) + 0.14128 * std::cos(2 * angle) -
                           0.01168 * std::cos(3 * angle));
  }
  const float energy = std::inner_product(window.begin(), window.end(), window.begin(), 0.0f) / 2;
  std::ranges::transform(window, window.begin(),
                         [=](float each) { return each / std::sqrt(energy); });
  return window;
}

/// Hann's, about the first tap. It also undoes the gain of the two transforms that the taps go by.
std::vector<float> taps_window_of(std::size_t length, std::size_t reach) {
  std::vector<float> window(2 * length);
  for (std::size_t index = 0; index < window.size(); ++index) {
    const double share = static_cast<double>(std::min(index / 2, length - index / 2)) /
                         static_cast<double>(reach + 1);
    window[index] = share < 1 ? static_cast<float>((1 + std::cos(std::numbers::pi * share)) / 2 /
                                                   static_cast<double>(length * length))
                              : 0;
  }
  return window;
}

std::vector<float> fade_of(std::size_t length) {
  std::vector<float> shares(length);
  for (std::size_t index = 0; index < length; ++index) {
    const double done = (static_cast<double>(index) + 0.5) / static_cast<double>(length);
    shares[index] = static_cast<float>(done - std::sin(two_pi * done) / two_pi);
  }
  return shares;
}

}  // namespace

Whitener::Whitener(const Pulse& pulse, double carrier_search_hz)
    : spectrum_(pulse, carrier_search_hz),
      fourier_(spectrum_.bins()),
      line_(spectrum_.bins() + chunk_samples),
      look_window_(look_window_of(spectrum_.bins())),
      taps_window_(taps_window_of(spectrum_.bins(), reach_samples())),
      powers_(spectrum_.bins()),
      response_(spectrum_.bins(), 1 / static_cast<float>(spectrum_.bins())),
      former_response_(response_),
      fade_(fade_of(hop_samples())),
      transformed_(spectrum_.bins()),
      filtered_(std::max(chunk_samples, hop_samples())),
      delivered_samples_(filtered_.size()),
      samples_to_next_look_(static_cast<int>(spectrum_.bins())) {}

void Whitener::restart() {
  line_.clear();
  delivered_samples_ = filtered_.size();
}

void Whitener::process(std::span<Sample> chunk) {
  const std::span<const Sample> seen = line_.push(chunk);
  const std::size_t length = spectrum_.bins();
  if ((samples_to_next_look_ -= static_cast<int>(chunk_samples)) <= 0) {
    look(seen.last(length));
  }
  if (delivered_samples_ == filtered_.size()) {
    if (!is_filtering_ && !has_changed_) {
      copy(seen.last(delay_samples() + chunk_samples).first(chunk_samples), chunk);
      return;
    }
    const std::size_t hop = hop_samples();
    for (std::size_t done = 0; done < filtered_.size(); done += hop) {
      filter_into(seen.last(length + filtered_.size() - hop - done).first(length),
                  std::span(filtered_).subspan(done, hop));
    }
    delivered_samples_ = 0;
  }
  copy(std::span(filtered_).subspan(delivered_samples_, chunk_samples), chunk);
  delivered_samples_ += chunk_samples;
}

void Whitener::look(std::span<const Sample> samples) {
  multiply(components(samples), look_window_, components(fourier_.samples()));
  fourier_.forward();
  magnitudes_squared(fourier_.spectrum(), powers_);
  spectrum_.update(powers_);
  const bool was_filtering = std::exchange(is_filtering_, false);
  if (was_filtering || spectrum_.has_carriers()) {
    copy(response_, former_response_);
    design();
    has_changed_ = was_filtering || is_filtering_;
  }
  alert_looks_ = is_filtering_ ? looks_of_alert : std::max(alert_looks_ - 1, 0);
  samples_to_next_look_ = static_cast<int>((alert_looks_ > 0 ? alert_interval : calm_interval) *
                                           static_cast<double>(samples.size()));
}

// The gain that leaves the least error in a burst of the present strength. It has no phase, so a
// burst keeps its timing.
void Whitener::design() {
  const float level = std::max(spectrum_.level(), least_level_over_floor * spectrum_.floor());
  const std::size_t mask = spectrum_.bins() - 1;
  for (std::size_t bin = 0; bin <= mask; ++bin) {
    const float beside = std::max(spectrum_.interference((bin - 1) & mask),
                                  spectrum_.interference((bin + 1) & mask));
    const float gain = level / (level + swelling * std::max(spectrum_.interference(bin),
                                                            neighbours_share * beside));
    fourier_.spectrum()[bin] = gain;
    is_filtering_ = is_filtering_ || gain < highest_useful_gain;
  }
  if (is_filtering_) {
    fourier_.backward();
    multiply(components(fourier_.samples()), taps_window_, components(fourier_.samples()));
    fourier_.forward();
    copy(fourier_.spectrum(), response_);
  } else {
    std::ranges::fill(response_, 1 / static_cast<float>(response_.size()));
  }
}

void Whitener::filter_into(std::span<const Sample> samples, std::span<Sample> output) {
  copy(samples, fourier_.samples());
  fourier_.forward();
  copy(fourier_.spectrum(), transformed_);
  if (!std::exchange(has_changed_, false)) {
    copy(through(response_), output);
    return;
  }

  copy(through(former_response_), output);
  const std::span<const Sample> newer = through(response_);
  for (std::size_t index = 0; index < output.size(); ++index) {
    output[index] += fade_[index] * (newer[index] - output[index]);
  }
}

std::span<const Sample> Whitener::through(std::span<const Sample> response) {
  multiply(transformed_, response, fourier_.spectrum());
  fourier_.backward();
  return fourier_.samples().last(reach_samples() + hop_samples()).first(hop_samples());
}

}  // namespace talkaround::phy
