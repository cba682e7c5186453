#pragma once

#include "air/links.hpp"
#include "experiment/report/history.hpp"
#include "experiment/report/loss.hpp"
#include "experiment/scenario/scenario.hpp"
#include "observe/event.hpp"

namespace talkaround::experiment {

using observe::Event;

/// Of a "moved" event.
Position position_in(const Event& event);

/// Of a "sent" or a "heard" event.
double burst_length_s(const flowgraphs::Profile& profile, const Event& event);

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

/// What is known of the last seconds on the air, which tells why a burst was not decoded.
class AirHistory {
 public:
  explicit AirHistory(const Scenario& scenario);
  AirHistory(const AirHistory&) = delete;
  AirHistory& operator=(const AirHistory&) = delete;
  virtual ~AirHistory() = default;

  /// Takes the lines of events.jsonl, in order.
  virtual void add(std::size_t site, const Event& event);

  bool is_on_air(const Copy& copy) const { return emission_of(copy) != nullptr; }
  bool was_off(std::size_t site, double from_s, double until_s) const;
  virtual double mean_margin_db(std::size_t from, std::size_t to, double time_s) = 0;

  /// With the interference that was there.
  virtual double steady_margin_db(std::size_t from, std::size_t to, double time_s) = 0;

  /// What would have spoilt any burst on this hop, fading and collisions aside.
  virtual std::optional<Blame> lasting_fault(std::size_t from, std::size_t to, double time_s) = 0;

  /// For a copy that the receiver did not decode. `all` are those of its frame.
  Blame judge(const Copy& copy, std::span<const Copy> all, std::size_t receiver);

  /// For a site to which no known link leads.
  virtual Blame out_of_reach(std::size_t site) const = 0;

 protected:
  struct Burst {
    std::size_t sender;
    double from_s;
    double until_s;
    double level_db;
  };

  /// Half of all bursts are lost here.
  static constexpr double hopeless_margin_db = -1;
  /// In white noise, next to no burst is lost with this much margin throughout.
  static constexpr double safe_margin_db = 3;

  virtual std::optional<Blame> lack_of_link(std::size_t from, std::size_t to, double time_s);
  virtual Blame judge_signal(const Copy& copy, std::span<const Copy> all, const Burst& burst,
                             std::size_t receiver) = 0;

  void add_burst(double time_s, const Burst& burst);
  void remove_latest_burst(std::size_t sender);
  void tune(std::size_t site, double time_s, double offset_hz);
  std::span<const Burst> bursts_near(double time_s) const;
  /// The share of the copy that another burst covers, on any frequency, or 0 if next to none.
  double share_covered(const Copy& copy, const Burst& other) const;
  /// As it was given to `tune`.
  std::int64_t tuning_hz(std::size_t site, double time_s) const;
  bool share_a_channel(std::size_t from, std::size_t to, double time_s) const;
  static bool is_twin(const Copy& copy, std::span<const Copy> all, const Burst& other);
  std::optional<Blame> own_transmission(const Copy& copy, std::size_t receiver) const;
  Blame blame_hop(Cause cause, std::string_view what, std::size_t from, std::size_t to,
                  std::optional<double> margin_db = {}) const;

  const Scenario& scenario() const { return scenario_; }
  /// The length of a voice burst.
  double burst_s() const { return burst_s_; }

 private:
  struct Site {
    History<bool> is_on{true};
    History<std::int64_t> offset_hz;
  };

  const Burst* emission_of(const Copy& copy) const;

  const Scenario& scenario_;
  double burst_s_;
  std::vector<Site> sites_;
  /// In order of their starts.
  std::vector<Burst> bursts_;
  double longest_burst_s_ = 0;
};

double overlap_s(double from_s, double until_s, double other_from_s, double other_until_s);

/// A link whose mean margin is below this does not count as one.
inline constexpr double out_of_range_db = -20;

}  // namespace talkaround::experiment
