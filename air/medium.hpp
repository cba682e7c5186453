#pragma once

#include <map>
#include <span>
#include <vector>

#include "air/world.hpp"
#include "radio/radio.hpp"

namespace talkaround::air {

/// The shared air: each site receives the sum of what all the others send. It does no I/O.
class Medium {
 public:
  explicit Medium(World world);

  const World& world() const { return world_; }

  /// `first` counts on the sender's own clock.
  void transmit(std::size_t sender, SampleIndex first, std::span<const Sample> burst);

  /// It stays there from now on.
  void move(std::size_t site, Position position) { world_.sites[site].track = Track{position}; }

  /// Sites hear each other only while they are tuned alike.
  void tune(std::size_t site, std::int64_t offset_hz) { antennas_[site].offset_hz = offset_hz; }

  /// The site's samples from the last call's end up to a true time. They last until the next call.
  radio::SampleBlock receive(std::size_t site, double until_s);

  /// The mean margin, before fading and interference. Minus infinity where there is no link.
  double margin_db(std::size_t first, std::size_t second, double time_s) const;

 private:
  struct Antenna {
    SampleSum arriving;
    FrontEnd front_end;
    Random interference;
    std::vector<std::pair<SampleIndex, SampleIndex>> sending;
    std::int64_t offset_hz = 0;
  };
  using Pair = std::pair<std::size_t, std::size_t>;

  const Channel& channel_between(Pair pair);
  Arrival arrival(const Site& from, const Site& to, SampleIndex first, double margin_db) const;

  World world_;
  Propagation propagation_;
  std::vector<Antenna> antennas_;
  std::map<Pair, std::vector<LinkSetting>> settings_;
  std::map<Pair, Channel> channels_;
  std::vector<Sample> received_;
};

}  // namespace talkaround::air
