#pragma once

#include <memory>
#include <span>
#include <vector>

#include "air/links.hpp"
#include "radio/radio.hpp"

namespace talkaround::air {

/// The shared air: each site receives the sum of what all the others send. It does no I/O.
class Medium {
 public:
  explicit Medium(World world);

  const World& world() const { return links_.world(); }

  /// `first` counts on the sender's own clock. Returns the energy that leaves its antenna.
  double transmit(std::size_t sender, SampleIndex first, std::span<const Sample> burst);

  /// It stays there from now on.
  void move(std::size_t site, Position position) { links_.move(site, position); }

  /// On top of the world's, as an attenuator in one direction of a link.
  void set_loss(std::size_t from, std::size_t to, double loss_db) {
    losses_db_[{from, to}] = loss_db;
  }

  /// This far from the site's own frequency.
  void tune(std::size_t site, std::int64_t offset_hz);

  /// The site's samples from the last call's end up to a true time. They last until the next call.
  radio::SampleBlock receive(std::size_t site, double until_s);

 private:
  /// A burst is carried only when its receiver's samples are asked for. So the first radios can
  /// work on theirs while the others' are still being made.
  struct Underway {
    std::size_t sender;
    std::shared_ptr<const std::vector<Sample>> burst;
    Arrival arrival;
  };

  struct Antenna {
    SampleSum arriving;
    FrontEnd front_end;
    Random interference;
    std::vector<std::pair<SampleIndex, SampleIndex>> sending;
    std::vector<Underway> underway;
    /// From the world's frequency.
    std::int64_t tuning_hz = 0;
    std::vector<Interferer> interferers;
  };

  Arrival arrival(const Site& from, const Site& to, SampleIndex first, double margin_db) const;

  Links links_;
  std::map<std::pair<std::size_t, std::size_t>, double> losses_db_;
  std::vector<Antenna> antennas_;
  std::vector<Sample> received_;
};

}  // namespace talkaround::air
