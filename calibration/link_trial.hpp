#pragma once

#include <optional>
#include <vector>

#include "air/channel.hpp"
#include "air/front_end.hpp"
#include "air/interferer.hpp"
#include "air/radiation.hpp"
#include "phy/receiver/receiver.hpp"

namespace talkaround::calibration {

/// Random bursts through the emulated channel into a receiver that is told nothing about them. Each
/// has its own start between samples, phase, carrier offset and clock error.
struct LinkTrial {
  phy::Profile profile;
  bool signalling = false;
  int bursts = 1000;
  /// Mean Es/N0.
  double snr_db = 20;
  double largest_cfo_hz = phy::default_carrier_search_hz;
  double largest_clock_error_ppm = 20;
  air::ChannelSettings channel;
  air::FrontEndSettings front_end;
  std::optional<air::Interferer> interferer;
  std::uint64_t seed = 1;
  air::PowerStage power_stage;
};

inline constexpr double trial_frequency_hz = 450e6;

struct Statistic {
  std::vector<double> values;

  double mean() const;
  double deviation() const;
};

struct LinkResult {
  int sent = 0;
  int received = 0;
  /// Bursts that were reported with a payload that was never sent.
  int wrong = 0;
  Statistic margin_db;
  /// Against each burst's own strength in its fade, over the noise alone.
  Statistic snr_error_db;
  Statistic cfo_error_hz;
  Statistic start_error_samples;

  double loss() const { return 1 - static_cast<double>(received) / sent; }
};

LinkResult run(const LinkTrial& trial);

/// Eb/N0 less Es/N0: the whole burst's energy is charged to the payload's bits.
double energy_per_bit_db(const phy::BurstFormat& format);

}  // namespace talkaround::calibration
