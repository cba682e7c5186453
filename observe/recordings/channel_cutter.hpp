#pragma once

#include <functional>
#include <memory>
#include <span>

#include "core/time.hpp"
#include "core/units.hpp"

struct soxr;

namespace talkaround::observe {

/// Where a channel lies in a recording.
struct ChannelPlace {
  double rate_hz;
  double offset_hz;
  /// I and Q are swapped. The offset is that of the channel once they are put right.
  bool is_mirrored = false;

  /// Throws an InputError if it is outside the band.
  void require_within_band() const;
};

/// Brings a channel to the centre, and to a radio's rate.
class ChannelCutter {
 public:
  using SampleHandler = std::function<void(std::span<const Sample>)>;

  ChannelCutter(const ChannelPlace& place, SampleHandler on_samples);

  void push(std::span<const Sample> samples);
  void flush();

 private:
  /// Null input drains the resampler.
  void resample(std::span<const Sample> input);

  double cycles_per_sample_;
  bool is_mirrored_;
  SampleHandler on_samples_;
  /// Null at a radio's own rate.
  std::shared_ptr<soxr> resampler_;
  std::vector<Sample> shifted_;
  std::vector<Sample> resampled_;
  SampleIndex pushed_ = 0;
};

}  // namespace talkaround::observe
