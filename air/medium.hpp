#pragma once

#include <memory>
#include <span>
#include <vector>

#include "air/links.hpp"
#include "air/witness.hpp"
#include "radio/loopback/hub_frame.hpp"
#include "radio/radio.hpp"

namespace talkaround::air {

/// A step ends this far short of the earliest burst that is not yet known, which leaves room for
/// the interpolator's reach and for clock errors.
inline constexpr Duration step_clearance = 250us;

/// How far the air can move before it must hear from radios with this lead.
constexpr Duration step_of(Duration transmit_lead) {
  return transmit_lead - radio::lead_allowance - step_clearance;
}

/// When a step that keeps the wall's time may end. After a long hold-up the air carries on from the
/// present, and does not rush to catch up.
inline auto next_step_due(std::chrono::steady_clock::time_point last_due, Duration step) {
  return std::max(last_due + step, std::chrono::steady_clock::now() - radio::hello_interval);
}

/// The shared air: each site receives the sum of what all the others send. It does no I/O.
class Medium {
 public:
  explicit Medium(World world);

  const World& world() const { return links_.world(); }

  /// `first` counts on the sender's own clock. Returns what leaves its antenna, if anything does.
  std::optional<Emission> transmit(std::size_t sender, SampleIndex first,
                                   std::span<const Sample> burst);

  /// It stays there from now on.
  void move(std::size_t site, Position position) { links_.move(site, position); }

  /// On top of the world's, as an attenuator in one direction of a link.
  void set_loss(std::size_t from, std::size_t to, double loss_db) {
    losses_db_[{from, to}] = loss_db;
  }

  /// This far from the site's own frequency.
  void tune(std::size_t site, std::int64_t offset_hz);

  /// The site's samples from the last call's end up to a true time. They last until this
  /// thread's next call. Threads may call it for different sites at once, and do nothing else
  /// meanwhile.
  radio::SampleBlock receive(std::size_t site, double until_s);

 private:
  /// A burst is carried only when its receiver's samples are asked for, by the thread that uses
  /// them.
  struct Underway {
    std::shared_ptr<const Channel> channel;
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
};

}  // namespace talkaround::air
