#pragma once

#include "core/time.hpp"

namespace talkaround::air {

/// One radio's oscillators against true time.
struct RadioClock {
  /// The radio's sample count at true time zero.
  double start_sample = 0;
  double error_ppm = 0;
  double carrier_error_hz = 0;

  double rate_hz() const { return sample_rate_hz * (1 + error_ppm * 1e-6); }
  double sample_at(double time_s) const { return start_sample + time_s * rate_hz(); }
  double time_s_of(double sample) const { return (sample - start_sample) / rate_hz(); }

  Instant instant_at(double time_s) const {
    return Instant{from_seconds(sample_at(time_s) / sample_rate_hz)};
  }
  double time_s_of(Instant instant) const {
    return time_s_of(to_seconds(instant.time_since_epoch()) * sample_rate_hz);
  }
};

}  // namespace talkaround::air
