#pragma once

#include <optional>
#include <span>

#include "core/error.hpp"
#include "core/time.hpp"
#include "core/units.hpp"

namespace talkaround::radio {

/// Samples, and the index of the first on the radio's own clock.
struct SampleBlock {
  SampleIndex first = 0;
  std::span<const Sample> samples;

  SampleIndex end() const { return first + std::ssize(samples); }

  /// Cuts off up to so many samples from its start.
  SampleBlock take(std::size_t most) {
    const SampleBlock taken{first, samples.first(std::min(samples.size(), most))};
    *this = {taken.end(), samples.subspan(taken.samples.size())};
    return taken;
  }
};

/// A radio delivers its samples in packets no longer than this.
inline constexpr Duration longest_packet = 1ms;

inline constexpr Duration default_transmit_lead = 5ms;

struct RadioCounters {
  int late_bursts = 0;
  /// Times that received samples were lost.
  int overflows = 0;
  /// Bursts that were cut short or damaged on their way to the radio.
  int underflows = 0;
  /// Times that a quiet stream had to be started again.
  int restarts = 0;

  bool operator==(const RadioCounters&) const = default;
};

/// The radio has stopped for good, as when it is unplugged.
class RadioLost : public RunError {
 public:
  using RunError::RunError;
};

/// A half-duplex radio with timed samples. One thread uses it.
class Radio {
 public:
  Radio() = default;
  Radio(const Radio&) = delete;
  Radio& operator=(const Radio&) = delete;
  virtual ~Radio() = default;

  /// The next packet, which lasts until the next call, or nothing when the stream has ended. Time
  /// never runs backwards, but it jumps ahead where samples were lost.
  virtual std::optional<SampleBlock> receive() = 0;

  /// Bursts go in order of time. One that starts less than the transmit lead after the last packet
  /// ended is late: it is dropped and counted.
  virtual void transmit(const SampleBlock& burst) = 0;

  /// Moves this far from the frequency that it was opened on. Samples may be lost meanwhile.
  virtual void tune(std::int64_t offset_hz) = 0;

  virtual RadioCounters counters() const = 0;
};

}  // namespace talkaround::radio
