#pragma once

#include <deque>
#include <mutex>

#include "amplifier/amplifier.hpp"
#include "radio/loopback/loopback_radio.hpp"
#include "radio/uhd/usrp_model.hpp"
#include "virtual_usrp/faults.hpp"

namespace talkaround::virtual_usrp {

struct BoardSettings {
  const radio::UsrpModel& model;
  /// Its lead is the device's transport latency: samples reach the host that old.
  radio::LoopbackSettings antenna;
  /// In place of the frequency that the hub gives.
  std::optional<double> air_frequency_hz;
  SampleIndex pipeline_delay_samples = 0;
  /// From its own transmitter to its own receiver: leakage, or a cable.
  double loop_loss_db = 0;
  /// After the transmit gain, and ahead of both the loop and the air.
  std::optional<amplifier::Amplifier> amplifier;
  bool has_pulses = true;
  std::vector<TimedFault> faults;
};

/// How the receiver or the transmitter is set.
struct Chain {
  double rate_hz = sample_rate_hz;
  double oscillator_hz = 0;
  /// What the digital mixer adds to that.
  double mixer_hz = 0;
  /// At zero, margins and levels are the scenario's.
  double gain_db = 0;
  std::string antenna;
  bool has_stream = false;

  double centre_hz() const { return oscillator_hz + mixer_hz; }

  /// Whether a signal at that frequency fits into its stream.
  bool reaches(double frequency_hz) const;
};

/// The virtual USRP's clock and antenna. It joins the air when it first streams, and until then its
/// clock follows the wall's. Times are device times in the air's samples. Hold `mutex` around every
/// use.
class Board {
 public:
  explicit Board(BoardSettings settings);
  ~Board();

  std::mutex mutex;
  Chain rx;
  Chain tx;
  /// Whether a receive stream moves the air along. If none does, a sender has to.
  bool is_receiving = false;
  /// The end of the last burst. A new time makes the device forget it.
  std::optional<Instant> busy_until;

  const radio::UsrpModel& model() const { return settings_.model; }

  SampleIndex now();
  SampleIndex last_pulse();
  void set_time(SampleIndex time);
  void set_time_at_next_pulse(SampleIndex time);

  /// The next samples from the air, at most so many. Throws a RadioLost when the air has ended.
  radio::SampleBlock pull(std::size_t most = radio::longest_packet / sample_period);

  /// Adds to whatever else it sends at that time. Any samples before `now()` are lost.
  void radiate(const radio::SampleBlock& block);

  /// The middle of the band that `pull` and `radiate` carry.
  double channel_hz() const { return air_frequency_hz() + static_cast<double>(channel_offset_hz_); }

  /// Whether this fault's time has come. Each is reported once.
  bool take_fault(Fault fault);

  bool has_joined() const { return first_air_sample_.has_value(); }

 private:
  /// Since power-on. Setting the time does not move it, and pulses come on its whole seconds.
  SampleIndex ticks();
  double air_frequency_hz() const;
  void follow_tuning();
  void hand_over_unsent();
  void add_own_bursts(SampleIndex air_sample);

  BoardSettings settings_;
  std::chrono::steady_clock::time_point powered_on_ = std::chrono::steady_clock::now();
  std::optional<radio::LoopbackRadio> antenna_;
  std::int64_t channel_offset_hz_ = 0;
  std::optional<SampleIndex> first_air_sample_;
  SampleIndex next_air_sample_ = 0;
  SampleIndex ticks_less_air_ = 0;
  bool was_time_read_ = false;
  std::optional<SampleIndex> time_less_ticks_;
  std::optional<std::pair<SampleIndex, SampleIndex>> pulse_ticks_and_time_;
  /// Packets that touch are joined, since the hub takes only so many bursts at once.
  SampleIndex unsent_from_ = 0;
  std::vector<Sample> unsent_;
  std::deque<std::pair<SampleIndex, std::vector<Sample>>> own_bursts_;
  std::vector<Sample> packet_;
};

}  // namespace talkaround::virtual_usrp
