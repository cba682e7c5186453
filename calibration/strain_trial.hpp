#pragma once

#include "air/bursts/fade.hpp"
#include "air/bursts/responses.hpp"
#include "phy/receiver/receiver.hpp"
#include "phy/transmitter/modulator.hpp"

namespace talkaround::calibration {

/// Sends single bursts of one format to the real receiver, each under one strain.
class StrainTrial {
 public:
  /// `echoes` is the channel of `Strain::echoes`, and `neighbour` that of `Strain::neighbour`.
  StrainTrial(const phy::Profile& profile, const phy::BurstFormat& format,
              air::ChannelSettings echoes = {air::Fading::typical_urban},
              air::Neighbour neighbour = {});
  StrainTrial(const StrainTrial&) = delete;
  StrainTrial& operator=(const StrainTrial&) = delete;

  /// Makes a new burst, with its own payload, timing, phase, fade and noise.
  void draw(air::Strain strain, double where, Random& random);

  /// Whether the last burst decodes at this ratio of signal to noise, or to its disturbance.
  bool decodes_at(double ratio_db);

  air::Need measure_need(air::Strain strain, double where, int trials, Random random);
  air::Reading measure_reading(bool has_echoes, double snr_db, int trials, Random random);
  /// Where a strain's curve has its points.
  std::vector<double> places_on(air::Strain strain) const;

  const phy::BurstFormat& format() const { return format_; }

 private:
  air::Channel channel_for(air::Strain strain, double doppler_hz, Random random) const;
  std::vector<Sample> carried(std::span<const Sample> burst, const air::Channel& channel,
                              const air::Arrival& arrival) const;
  /// These two make the signal, and say what the air has done to its power.
  air::Fade carry_alone(const air::Channel& channel);
  air::Fade carry_copies(const air::Channel& channel, double spread_symbols, Random& random);
  std::vector<Sample> disturbance(air::Strain strain, double where, Random& random);
  std::optional<double> least_ratio_db(double guess_db);

  phy::Profile profile_;
  phy::BurstFormat format_;
  air::ChannelSettings echoes_;
  air::Neighbour neighbour_;
  int burst_samples_;
  phy::Modulator modulator_;
  phy::Receiver receiver_;
  int lead_samples_;
  int stream_samples_;
  SampleIndex first_ = 0;

  Bytes payload_;
  air::Arrival arrival_;
  double mean_over_effective_db_ = 0;
  double highest_ratio_db_ = 0;
  /// At a ratio of 0 dB, the burst has the same power as what it meets, behind the filter.
  std::vector<Sample> signal_;
  std::vector<Sample> adversary_;
  std::optional<phy::ReceivedBurst> decoded_;
};

}  // namespace talkaround::calibration
