#pragma once

#include <functional>

#include "phy/interference.hpp"
#include "phy/profile.hpp"
#include "phy/received_burst.hpp"

// The seam between a waveform and all that uses one. `Modulator` and `Receiver` say what each call
// means.
namespace talkaround::phy {

/// A burst's mean power between its ramps: 12 dB below full scale, so that no peak clips.
inline constexpr double transmit_power = 1.0 / 16;

using BurstHandler = std::function<void(const ReceivedBurst&)>;

class BurstMaker {
 public:
  virtual ~BurstMaker() = default;

  virtual std::span<const Sample> modulate(std::span<const std::uint8_t> payload) = 0;
};

class BurstFinder {
 public:
  virtual ~BurstFinder() = default;

  virtual void push(SampleIndex first, std::span<const Sample> samples) = 0;
  virtual void flush() = 0;
  virtual int latency_samples() const = 0;
  virtual Interference interference() const = 0;
};

/// Any waveform but the built-in linear one.
class ForeignWaveform {
 public:
  virtual ~ForeignWaveform() = default;

  /// It changes with whatever could change the samples or their reception.
  virtual std::string digest() const = 0;
  virtual std::unique_ptr<BurstMaker> maker(const Profile& profile) const = 0;
  virtual std::unique_ptr<BurstFinder> finder(const Profile& profile, BurstHandler on_burst,
                                              double carrier_search_hz) const = 0;
};

}  // namespace talkaround::phy
