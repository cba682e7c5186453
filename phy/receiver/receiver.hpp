#pragma once

#include "phy/waveform.hpp"

namespace talkaround::phy {

/// Covers two 5 ppm radios at 450 MHz.
inline constexpr double default_carrier_search_hz = 5'000;
inline constexpr double widest_carrier_search_hz = 25'000;

/// Finds and decodes a profile's bursts in a stream of samples.
class Receiver {
 public:
  using BurstHandler = phy::BurstHandler;

  Receiver(const Profile& profile, BurstHandler on_burst,
           double carrier_search_hz = default_carrier_search_hz);

  /// `first` is the index of the block's first sample. A jump in it starts a new stream.
  void push(SampleIndex first, std::span<const Sample> samples) { finder_->push(first, samples); }

  /// Ends the stream, and delivers any burst that was waiting for more samples.
  void flush() { finder_->flush(); }

  /// The longest that a burst takes to be delivered, counted from its start.
  int latency_samples() const { return finder_->latency_samples(); }

  /// What it is removing now.
  Interference interference() const { return finder_->interference(); }

 private:
  std::unique_ptr<BurstFinder> finder_;
};

}  // namespace talkaround::phy
