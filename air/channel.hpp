#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "air/fading.hpp"
#include "air/track.hpp"
#include "core/time.hpp"

namespace talkaround::air {

enum class Fading { none, rayleigh, rician, typical_urban };

struct Tap {
  double delay_us;
  double gain_db;
};

struct ChannelSettings {
  Fading fading = Fading::none;
  double speed_kmh = 5;
  double k_factor_db = 6;
  /// Whether `speed_kmh` is only that at rest, and rises as the ends move.
  bool follows_motion = true;

  /// A user's own paths, by rising delay. Each fades as `fading` says, and their powers add up
  /// to 1.
  std::vector<Tap> taps;

  bool is_plain() const { return fading == Fading::none && taps.size() < 2; }
  /// All that decides the shape of its taps. Empty if it has no echoes of a user's own.
  std::string taps_key() const;
};

/// How a burst meets a receiver, in the receiver's samples.
struct Arrival {
  double start_sample = 0;
  /// The sender's samples that pass in one of the receiver's.
  double clock_ratio = 1;
  double carrier_cycles_per_sample = 0;
  /// The link's mean amplitude and the carrier's phase at the start.
  Sample gain = 1;
  double time_s = 0;
};

/// Waveforms added up on one receiver's time line.
class SampleSum {
 public:
  explicit SampleSum(SampleIndex first) : first_(first) {}

  SampleIndex first() const { return first_; }

  /// Whatever lies before `first()` has been taken already, and is lost. The gain is that of the
  /// first sample, and turns from there on.
  void add(SampleIndex first, std::span<const Sample> samples, Sample gain = 1,
           double cycles_per_sample = 0);

  /// Moves the samples before `end` into `taken`.
  void take(SampleIndex end, std::vector<Sample>& taken);

 private:
  SampleIndex first_;
  /// All after the first `used_` are zero.
  std::vector<Sample> samples_;
  std::size_t used_ = 0;
};

/// The paths between two antennas. It is the same in both directions.
class Channel {
 public:
  /// Without a pace, it fades at the speed of its settings.
  Channel(const ChannelSettings& settings, double frequency_hz, Random random,
          std::shared_ptr<const Pace> pace = {});

  void carry(std::span<const Sample> burst, const Arrival& arrival, SampleSum& receiver) const;

  /// The paths' gains added up, as a frequency this far from the centre meets them. Its mean power
  /// is 1.
  Sample gain_at(double time_s, double offset_hz = 0) const;

  bool has_echoes() const { return paths_.size() > 1; }
  double longest_delay_s() const { return paths_.back().delay_s; }
  const std::string& taps_key() const { return taps_key_; }
  /// Zero without fading.
  double doppler_hz(double time_s) const;

 private:
  struct Path {
    double delay_s;
    float amplitude;
    std::optional<FadingGain> fading;
  };

  double faded_s(double time_s) const { return pace_ ? pace_->faded_s(time_s) : time_s; }
  void fade(const FadingGain& fading, double time_s, std::span<Sample> samples) const;

  std::string taps_key_;
  std::vector<Path> paths_;
  double doppler_hz_;
  std::shared_ptr<const Pace> pace_;
};

}  // namespace talkaround::air
