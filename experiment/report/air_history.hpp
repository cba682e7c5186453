#pragma once

#include "air/bursts/curves.hpp"
#include "air/links.hpp"
#include "experiment/report/history.hpp"
#include "experiment/report/loss.hpp"
#include "experiment/scenario/scenario.hpp"
#include "observe/event.hpp"

namespace talkaround::experiment {

using observe::Event;

/// Of a "moved" event.
Position position_in(const Event& event);

/// A voice burst that a node handed to its radio.
struct Copy {
  std::size_t sender;
  double from_s;
  /// Set if it was for one terminal of a cell.
  std::optional<std::size_t> addressee;
  /// Not 0 if it was the talker's own burst again. Those of one step add up in the air.
  int step = 0;
  bool is_in_cell = false;
  bool is_dropped = false;
};

/// The last seconds of the emulator's truth, which tell why a burst was not decoded.
class AirHistory {
 public:
  explicit AirHistory(const Scenario& scenario);

  /// Takes the lines of events.jsonl, in order.
  void add(std::size_t site, const Event& event);

  bool is_on_air(const Copy& copy) const { return emission_of(copy) != nullptr; }
  bool was_off(std::size_t site, double from_s, double until_s) const;
  double mean_margin_db(std::size_t from, std::size_t to, double time_s);

  /// With the interference that was there.
  double steady_margin_db(std::size_t from, std::size_t to, double time_s);

  /// What would have spoilt any burst on this hop, fading and collisions aside.
  std::optional<Blame> lasting_fault(std::size_t from, std::size_t to, double time_s);

  /// For a copy that the receiver did not decode. `all` are those of its frame.
  Blame judge(const Copy& copy, std::span<const Copy> all, std::size_t receiver);

 private:
  struct Burst {
    std::size_t sender;
    double from_s;
    double until_s;
    double level_db;
  };

  struct Site {
    History<bool> is_on{true};
    History<std::int64_t> offset_hz;
    /// Where the console has put it.
    History<std::optional<Position>> moved_to;
  };

  /// A power, over the receiver's noise in the signal's band, and whose it mostly is.
  struct Disturbance {
    double power = 0;
    std::size_t source = 0;
    /// That of the copies that were identical to the one in question, and so no disturbance.
    double twins_power = 0;
  };

  const Burst* emission_of(const Copy& copy) const;
  std::span<const Burst> bursts_near(double time_s) const;
  double faded_margin_db(const Burst& burst, std::size_t receiver, double time_s);
  bool was_sending(std::size_t site, double from_s, double until_s) const;
  Disturbance other_bursts(const Copy& copy, std::span<const Copy> all, std::size_t receiver);
  /// What the receiver leaves of them, and whether there is any.
  double interferers(std::size_t receiver, double from_s) const;
  bool has_interferer(std::size_t receiver, double from_s) const;
  std::optional<Blame> lack_of_link(std::size_t from, std::size_t to, double time_s);
  Blame blame_hop(Cause cause, std::string_view what, std::size_t from, std::size_t to,
                  std::optional<double> margin_db = {}) const;
  Blame judge_signal(const Copy& copy, std::span<const Copy> all, const Burst& burst,
                     std::size_t receiver);

  const Scenario& scenario_;
  air::Links links_;
  double burst_s_;
  /// Read only if there is an interferer.
  air::ReceiverCurves curves_;
  std::vector<Site> sites_;
  /// In order of their starts.
  std::vector<Burst> bursts_;
  double longest_burst_s_ = 0;
  bool has_moves_ = false;
};

/// A link whose mean margin is below this does not count as one.
inline constexpr double out_of_range_db = -20;

}  // namespace talkaround::experiment
