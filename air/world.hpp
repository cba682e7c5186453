#pragma once

#include <optional>
#include <string>
#include <vector>

#include "air/channel.hpp"
#include "air/front_end.hpp"
#include "air/interferer.hpp"
#include "air/propagation.hpp"
#include "air/radiation.hpp"
#include "air/radio_clock.hpp"
#include "air/track.hpp"
#include "core/frequency.hpp"

namespace talkaround::air {

struct Site {
  std::string name;
  RadioClock clock;
  /// None where only listed links reach.
  std::optional<Track> track;
  FrontEndSettings front_end;
  std::vector<Interferer> interferers;
  Equipment equipment;
  PowerStage power_stage;
  /// From the world's frequency to its own, from which its radio's tuning counts.
  std::int64_t offset_hz = 0;
};

inline bool has_way(const Site& site) { return site.track && !site.track->waypoints.empty(); }

/// From `from_s` on, two sites hear each other with this mean margin. Minus infinity cuts the link.
struct LinkSetting {
  std::size_t first;
  std::size_t second;
  double from_s = 0;
  double margin_db = 0;
  /// In place of the world's.
  std::optional<ChannelSettings> channel;
  /// Whether it is only about the second hearing the first.
  bool is_one_way = false;
};

/// For a while, no site hears one on the other side.
struct Partition {
  double from_s;
  double until_s;
  /// For each site.
  std::vector<bool> sides;
};

/// What the emulator must know of the waveform to turn a margin into a level.
struct Waveform {
  double transmit_power = 1;
  /// The received power at sensitivity, over the noise in the whole sampled band.
  double sensitivity_over_noise_db = 0;

  double sensitivity_dbm(double noise_figure_db) const {
    constexpr double thermal_noise_dbm_per_hz = -174;
    return thermal_noise_dbm_per_hz + power_to_db(sample_rate_hz) + noise_figure_db +
           sensitivity_over_noise_db;
  }
};

/// The emulator's truth. No node ever sees it.
struct World {
  std::uint64_t seed = 1;
  double frequency_hz = default_frequency_hz;
  Waveform waveform;
  ChannelSettings channel;
  PropagationSettings propagation;
  /// Set if positions lie somewhere on earth.
  std::optional<LocalFrame> frame;
  std::vector<Site> sites;
  std::vector<LinkSetting> links;
  std::vector<Partition> partitions;
};

}  // namespace talkaround::air
