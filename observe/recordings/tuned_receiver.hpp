#pragma once

#include <memory>

#include "core/time.hpp"
#include "phy/receiver/receiver.hpp"

struct soxr;

namespace talkaround::observe {

/// A receiver for samples at any rate, with the channel anywhere in their band.
class TunedReceiver {
 public:
  struct Settings {
    const phy::Profile& profile;
    double rate_hz;
    double offset_hz;
    double carrier_search_hz;
    /// I and Q are swapped. The offset is that of the channel once they are put right.
    bool is_mirrored = false;
  };

  /// A burst's start counts the samples as they were given, from the first. Its carrier offset is
  /// from the channel's centre.
  TunedReceiver(const Settings& settings, const phy::Receiver::BurstHandler& on_burst);

  void push(std::span<const Sample> samples);
  void flush();

 private:
  /// Null input drains the resampler.
  void resample(std::span<const Sample> input);
  void receive(std::span<const Sample> samples);

  double cycles_per_sample_;
  bool is_mirrored_;
  phy::Receiver receiver_;
  /// Null at the receiver's own rate.
  std::shared_ptr<soxr> resampler_;
  std::vector<Sample> shifted_;
  std::vector<Sample> resampled_;
  SampleIndex pushed_ = 0;
  SampleIndex received_ = 0;
};

}  // namespace talkaround::observe
