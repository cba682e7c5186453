#pragma once

#include <algorithm>
#include <vector>

#include "radio/device/device.hpp"

namespace talkaround::radio {

// A stream at any rate counts its samples from time zero.
Instant time_of_tick(SampleIndex tick, double rate_hz);
SampleIndex nearest_tick(Instant time, double rate_hz);

/// A stream ends at full scale, in I and in Q.
inline Sample clipped(Sample sample) {
  return {std::clamp(sample.real(), -1.0f, 1.0f), std::clamp(sample.imag(), -1.0f, 1.0f)};
}

/// Changes the rate of timed samples, and shifts their frequency. Each sample that comes out is the
/// signal's value at that sample's own time, so the filter adds nothing to a timestamp. It is flat
/// over the inner 80% of the lower rate's band. Between equal rates it does not filter at all.
class RateConverter {
 public:
  RateConverter(double from_hz, double to_hz);

  /// Moves the signal up by this much. It is done at the higher rate, where there is room.
  void set_shift(double shift_hz) { shift_hz_ = shift_hz; }

  /// Samples that do not follow on from the last start the stream afresh.
  void push(Instant first, std::span<const Sample> samples);

  /// As many of these as are ready, which last until the next call. `first` counts at the new rate.
  SampleBlock pull(std::size_t most);

  /// The same stretch of time at the new rate, with silence around it. Not for use amid a stream.
  /// Where a burst comes in pieces, each one's last few samples come out with the next.
  SampleBlock convert_burst(Instant first, std::span<const Sample> samples,
                            Piece piece = {true, true});

  /// A sample that comes out depends on this many to each side that went in.
  int reach() const { return reach_; }

 private:
  void hold(Instant first, std::span<const Sample> samples);
  double position_of(SampleIndex tick) const;
  Sample value_at(double position) const;
  SampleBlock produce(SampleIndex first, SampleIndex count);

  double from_hz_;
  double to_hz_;
  double shift_hz_ = 0;
  int reach_ = 0;
  /// One row of taps for each of this many steps between two samples, and one for the next sample.
  int phases_ = 0;
  /// Real, but VOLK 2.5's kernel for real taps crashes unless they are aligned.
  std::vector<Sample> taps_;
  std::vector<Sample> held_;
  Instant held_until_{};
  std::optional<SampleIndex> next_tick_;
  std::vector<Sample> converted_;
};

}  // namespace talkaround::radio
