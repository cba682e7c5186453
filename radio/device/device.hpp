#pragma once

#include <string>
#include <vector>

#include "radio/radio.hpp"

namespace talkaround::radio {

enum class Direction { receive, transmit };

/// How a channel lies in one of a device's streams.
struct StreamShape {
  double rate_hz = sample_rate_hz;
  /// Of the channel, from the middle of the stream's band.
  double offset_hz = 0;
  /// The device's library fills the last buffer of a burst with up to this many zeros.
  std::size_t filling_samples = 0;
};

/// A burst may be written in several pieces, each of which follows on from the last.
struct Piece {
  bool starts_burst;
  bool ends_burst;
};

struct Reading {
  /// Zero after an error. What that cost shows in the next reading's time.
  std::size_t count = 0;
  Instant first{};
  /// Nothing more will come until the stream is started again.
  bool has_stopped = false;
};

enum class BurstReport { sent, late, damaged };

/// Labels and values.
using Description = std::vector<std::vector<std::string>>;

/// A radio's hardware as its maker's library offers it: set up, at its own rate and on its own
/// clock. A `DeviceRadio` makes a `Radio` of it. Any call may throw when the device has gone.
class Device {
 public:
  Device() = default;
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  virtual ~Device() = default;

  virtual StreamShape shape(Direction direction) const = 0;

  virtual void start_receiving() = 0;
  virtual void stop_receiving() = 0;
  /// At most one packet.
  virtual Reading read(std::span<Sample> samples) = 0;

  /// Whether that time has passed on a device that would send the burst all the same.
  virtual bool would_send_late(Instant /*first*/) { return false; }
  /// Returns how many it took. A burst ends only if it took them all.
  virtual std::size_t write(Instant first, std::span<const Sample> samples, Piece piece) = 0;
  /// Ends a burst whose last samples were not taken.
  virtual void abandon_burst() = 0;
  /// Never waits.
  virtual std::optional<BurstReport> next_report() = 0;

  virtual void tune(double frequency_hz) = 0;

  /// Ahead of the samples that have reached the host. Nothing if it has no clock to read.
  virtual std::optional<Instant> time_now() = 0;

  /// What it offers and how it is set.
  virtual Description describe() = 0;
};

/// A device is asked for packets of this many samples.
inline std::size_t packet_samples_at(double rate_hz) {
  return static_cast<std::size_t>(rate_hz * to_seconds(longest_packet) + 1e-3);
}

/// A USRP stops sending at a burst's last sample, when its filters still hold this many.
inline constexpr SampleIndex samples_in_filters = 20;

/// A hundred packets overdue.
inline constexpr Duration read_timeout = 100ms;
inline constexpr Duration write_timeout = 10ms;

}  // namespace talkaround::radio
