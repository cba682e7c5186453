#pragma once

#include <memory>

#include "radio/device/device.hpp"
#include "radio/device/rate_converter.hpp"
#include "radio/radio_settings.hpp"

namespace talkaround::radio {

/// What every kind of hardware needs to be a `Radio`: our rate, a time that never runs backwards,
/// bursts that leave whole and never overlap, and a stream that is started again when it stops. It
/// has run against the virtual USRP, and never against hardware.
class DeviceRadio : public Radio {
 public:
  DeviceRadio(std::unique_ptr<Device> device, RadioSettings settings);

  /// Ends any burst that is open, and stops the stream.
  ~DeviceRadio() override;

  std::optional<SampleBlock> receive() override;
  void transmit(const SampleBlock& burst) override;
  void tune(std::int64_t offset_hz) override;
  RadioCounters counters() const override { return counters_; }

  const RadioSettings& settings() const { return settings_; }
  Device& device() { return *device_; }

 private:
  void follow_tuning();
  void read_packet();
  SampleBlock on_our_clock(SampleBlock packet);
  void restart_stream();
  Instant device_time_of(SampleIndex sample) const;
  void end_burst_before(SampleIndex next_start);
  void send(SampleIndex first, Piece piece);
  void drain_reports();

  std::unique_ptr<Device> device_;
  RadioSettings settings_;
  double transmit_rate_hz_;
  SampleIndex zeros_before_;
  SampleIndex zeros_after_;
  /// From the end of a burst to where the device could start another.
  SampleIndex pause_samples_;
  RateConverter from_device_;
  RateConverter to_device_;
  std::vector<Sample> received_;
  std::vector<Sample> delivered_;
  std::vector<Sample> padded_;
  RadioCounters counters_;
  bool is_streaming_ = false;
  bool has_counted_late_burst_ = false;
  std::optional<SampleIndex> next_sample_;
  /// The last burst's zeros have not been written, because another may yet be joined to it.
  bool is_burst_open_ = false;
  /// The soonest that the next samples may begin, zeros included.
  SampleIndex free_from_ = std::numeric_limits<SampleIndex>::min();
  /// Added to the device's time, so that ours runs on even if the device's is set back.
  SampleIndex time_offset_ = 0;
};

}  // namespace talkaround::radio
