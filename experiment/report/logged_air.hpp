#pragma once

#include "experiment/report/air_history.hpp"

namespace talkaround::experiment {

/// The air as far as the nodes' logs show it. What they cannot show is an unknown cause.
class LoggedAir : public AirHistory {
 public:
  /// The scenario's links are the margins that were measured.
  explicit LoggedAir(const Scenario& scenario);

  void add(std::size_t site, const Event& event) override;
  double mean_margin_db(std::size_t from, std::size_t to, double time_s) override;
  /// Minus infinity unless the link was measured about then.
  double steady_margin_db(std::size_t from, std::size_t to, double time_s) override;
  std::optional<Blame> lasting_fault(std::size_t from, std::size_t to, double time_s) override;
  Blame out_of_reach(std::size_t site) const override;

 private:
  struct Reading {
    double time_s;
    double margin_db;
  };

  struct Receiver {
    /// By the sender.
    std::map<std::size_t, std::deque<Reading>> readings;
    History<bool> has_interference;
    /// The time and the reason of the last burst that it decoded and turned down.
    History<std::pair<double, std::string>> rejection;
  };

  Blame judge_signal(const Copy& copy, std::span<const Copy> all, const Burst& burst,
                     std::size_t receiver) override;

  void add_reading(std::size_t site, const Event& heard);
  std::optional<std::size_t> sender_of(const Event& heard) const;
  /// The lowest of the bursts that were decoded on this hop within `reach_s` of a time.
  std::optional<double> lowest_margin_db(std::size_t from, std::size_t to, double time_s,
                                         double reach_s) const;
  std::string circumstances(const Copy& copy, std::size_t receiver) const;

  air::Links links_;
  std::vector<Receiver> receivers_;
};

}  // namespace talkaround::experiment
