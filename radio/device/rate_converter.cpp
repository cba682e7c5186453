#include "radio/device/rate_converter.hpp"

#include <volk/volk.h>

#include <algorithm>

// The stream resamplers of soxr and liquid-dsp cannot be started at a given fraction of a sample,
// which is what keeps a timestamp.

namespace talkaround::radio {
namespace {

// In samples of the lower rate. They put the images 70 dB down from 60% of that rate on.
constexpr double filter_reach = 12;
constexpr double kaiser_beta = 7;
constexpr double steps_a_sample = 1024;

// A stream may restart half way between two samples.
constexpr double largest_slip_samples = 1.5;

double windowed_sinc(double distance_samples) {
  const double share = distance_samples / filter_reach;
  if (std::abs(share) >= 1) {
    return 0;
  }
  const double angle = std::numbers::pi * distance_samples;
  return (angle == 0 ? 1 : std::sin(angle) / angle) *
         std::cyl_bessel_i(0, kaiser_beta * std::sqrt(1 - share * share)) /
         std::cyl_bessel_i(0, kaiser_beta);
}

// In long doubles, which keep their nanoseconds however long the radio has been on.
long double cycles_at(Instant time, double rate_hz) {
  return static_cast<long double>(time.time_since_epoch().count()) * rate_hz / 1e9L;
}

SampleIndex first_tick_from(Instant time, double rate_hz) {
  return std::llround(std::ceil(cycles_at(time - 1ns, rate_hz)));
}

void shift(std::span<Sample> samples, Instant first, double rate_hz, double shift_hz) {
  if (shift_hz == 0) {
    return;
  }
  const auto start_cycles = static_cast<double>(std::fmod(cycles_at(first, shift_hz), 1.0L));
  std::complex<double> turn = std::polar(1.0, two_pi * start_cycles);
  const std::complex<double> step = std::polar(1.0, two_pi * shift_hz / rate_hz);
  for (Sample& sample : samples) {
    sample *= Sample(turn);
    turn *= step;
  }
}

}  // namespace

Instant time_of_tick(SampleIndex tick, double rate_hz) {
  return Instant{Duration{std::llround(static_cast<long double>(tick) * 1e9L / rate_hz)}};
}

SampleIndex nearest_tick(Instant time, double rate_hz) {
  return std::llround(cycles_at(time, rate_hz));
}

RateConverter::RateConverter(double from_hz, double to_hz) : from_hz_(from_hz), to_hz_(to_hz) {
  if (std::abs(from_hz / to_hz - 1) < 1e-14) {
    return;
  }
  const double stretch = std::max(1.0, from_hz / to_hz);
  reach_ = static_cast<int>(std::ceil(filter_reach * stretch));
  phases_ = static_cast<int>(std::ceil(steps_a_sample / stretch));
  for (int phase = 0; phase <= phases_; ++phase) {
    for (int offset = 1 - reach_; offset <= reach_; ++offset) {
      const double distance = offset - static_cast<double>(phase) / phases_;
      taps_.emplace_back(static_cast<float>(windowed_sinc(distance / stretch) / stretch));
    }
  }
}

void RateConverter::push(Instant first, std::span<const Sample> samples) {
  if (!next_tick_ || std::abs(to_seconds(first - held_until_)) * from_hz_ > largest_slip_samples) {
    held_.clear();
    next_tick_ = reach_ == 0 ? nearest_tick(first, to_hz_)
                             : first_tick_from(first + from_seconds(reach_ / from_hz_), to_hz_);
  }
  hold(first, samples);
}

void RateConverter::hold(Instant first, std::span<const Sample> samples) {
  held_.insert(held_.end(), samples.begin(), samples.end());
  held_until_ = first + from_seconds(static_cast<double>(samples.size()) / from_hz_);
  if (from_hz_ > to_hz_) {
    shift(std::span(held_).last(samples.size()), first, from_hz_, shift_hz_);
  }
}

SampleBlock RateConverter::pull(std::size_t most) {
  if (!next_tick_) {
    return {};
  }
  const SampleIndex ready =
      reach_ == 0
          ? std::ssize(held_)
          : first_tick_from(held_until_ - from_seconds(reach_ / from_hz_), to_hz_) - *next_tick_;
  const SampleBlock block =
      produce(*next_tick_, std::clamp<SampleIndex>(ready, 0, static_cast<SampleIndex>(most)));
  next_tick_ = block.end();
  const SampleIndex spent = reach_ == 0
                                ? std::ssize(block.samples)
                                : static_cast<SampleIndex>(position_of(block.end())) - reach_;
  held_.erase(held_.begin(), held_.begin() + std::clamp<SampleIndex>(spent, 0, std::ssize(held_)));
  return block;
}

SampleBlock RateConverter::convert_burst(Instant first, std::span<const Sample> samples,
                                         Piece piece) {
  const std::ptrdiff_t needed = piece.starts_burst || reach_ == 0 ? 0 : 2 * reach_ + 2;
  held_.erase(held_.begin(), held_.end() - std::min(needed, std::ssize(held_)));
  hold(first, samples);
  if (reach_ == 0) {
    return produce(nearest_tick(first, to_hz_), std::ssize(samples));
  }
  const SampleIndex first_tick =
      piece.starts_burst ? first_tick_from(first, to_hz_) : next_tick_.value();
  const Instant known_until = held_until_ - from_seconds(piece.ends_burst ? 0 : reach_ / from_hz_);
  next_tick_ = std::max(first_tick, first_tick_from(known_until, to_hz_));
  return produce(first_tick, *next_tick_ - first_tick);
}

double RateConverter::position_of(SampleIndex tick) const {
  return static_cast<double>(held_.size()) -
         to_seconds(held_until_ - time_of_tick(tick, to_hz_)) * from_hz_;
}

Sample RateConverter::value_at(double position) const {
  const double whole = std::floor(position);
  const std::ptrdiff_t width = std::ptrdiff_t{2} * reach_;
  const Sample* taps = &taps_[std::lround((position - whole) * phases_) * width];
  const std::ptrdiff_t window = static_cast<std::ptrdiff_t>(whole) + 1 - reach_;
  const std::ptrdiff_t from = std::max<std::ptrdiff_t>(window, 0);
  const std::ptrdiff_t until = std::min(window + width, std::ssize(held_));
  Sample value;
  if (from < until) {
    volk_32fc_x2_dot_prod_32fc(&value, &held_[from], taps + (from - window),
                               static_cast<unsigned>(until - from));
  }
  return value;
}

SampleBlock RateConverter::produce(SampleIndex first, SampleIndex count) {
  converted_.resize(count);
  if (reach_ == 0) {
    std::copy_n(held_.begin(), count, converted_.begin());
  } else {
    const double start = position_of(first);
    for (SampleIndex index = 0; index < count; ++index) {
      converted_[index] = value_at(start + static_cast<double>(index) * from_hz_ / to_hz_);
    }
  }
  if (from_hz_ <= to_hz_) {
    shift(converted_, time_of_tick(first, to_hz_), to_hz_, shift_hz_);
  }
  return {first, converted_};
}

}  // namespace talkaround::radio
