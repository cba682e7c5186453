#pragma once

#include <deque>
#include <mutex>

#include "radio/loopback/loopback_radio.hpp"
#include "virtual_usrp/faults.hpp"

namespace talkaround::radio {

struct VirtualBoardSettings {
  /// Its lead is the device's transport latency: samples reach the host that old.
  LoopbackSettings antenna;
  SampleIndex pipeline_delay_samples = 0;
  /// From its own transmitter to its own receiver: leakage, or a cable.
  double loop_loss_db = 0;
  bool has_pulses = true;
  std::vector<TimedFault> faults;
};

/// The virtual USRP's clock and antenna. It joins the air when it first streams, and until then its
/// clock follows the wall's. Times are device times in samples. Hold `mutex` around every call.
class VirtualBoard {
 public:
  explicit VirtualBoard(VirtualBoardSettings settings);

  std::mutex mutex;
  /// Whether a receive stream moves the air along. If none does, a sender has to.
  bool is_receiving = false;

  SampleIndex now();
  SampleIndex last_pulse();
  void set_time(SampleIndex time);
  void set_time_at_next_pulse(SampleIndex time);

  /// The next packet from the air. Throws a RadioLost when the air has ended.
  SampleBlock pull();

  /// Samples from `now()` on.
  void radiate(SampleIndex time, std::vector<Sample> samples);

  /// Whether this fault's time has come. Each is reported once.
  bool take_fault(Fault fault);

  bool has_joined() const { return first_air_sample_.has_value(); }

 private:
  /// Since power-on. Setting the time does not move it, and pulses come on its whole seconds.
  SampleIndex ticks();
  void add_own_bursts(SampleIndex air_sample);

  VirtualBoardSettings settings_;
  std::chrono::steady_clock::time_point powered_on_ = std::chrono::steady_clock::now();
  std::optional<LoopbackRadio> antenna_;
  std::optional<SampleIndex> first_air_sample_;
  SampleIndex next_air_sample_ = 0;
  SampleIndex ticks_less_air_ = 0;
  bool was_time_read_ = false;
  std::optional<SampleIndex> time_less_ticks_;
  std::optional<std::pair<SampleIndex, SampleIndex>> pulse_ticks_and_time_;
  std::deque<std::pair<SampleIndex, std::vector<Sample>>> own_bursts_;
  std::vector<Sample> packet_;
};

}  // namespace talkaround::radio
