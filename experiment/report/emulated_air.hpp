#pragma once

#include "air/bursts/responses.hpp"
#include "experiment/report/air_history.hpp"

namespace talkaround::experiment {

/// The emulator's truth, from which every loss has a cause.
class EmulatedAir : public AirHistory {
 public:
  explicit EmulatedAir(const Scenario& scenario);

  void add(std::size_t site, const Event& event) override;
  double mean_margin_db(std::size_t from, std::size_t to, double time_s) override;
  double steady_margin_db(std::size_t from, std::size_t to, double time_s) override;
  std::optional<Blame> lasting_fault(std::size_t from, std::size_t to, double time_s) override;
  Blame out_of_reach(std::size_t site) const override;

 private:
  /// A power, over the receiver's noise in the signal's band, and whose it mostly is.
  struct Disturbance {
    double power = 0;
    std::size_t source = 0;
    /// That of the copies that were identical to the one in question, and so no disturbance.
    double twins_power = 0;
  };

  std::optional<Blame> lack_of_link(std::size_t from, std::size_t to, double time_s) override;
  Blame judge_signal(const Copy& copy, std::span<const Copy> all, const Burst& burst,
                     std::size_t receiver) override;

  double faded_margin_db(const Burst& burst, std::size_t receiver, double time_s);
  Disturbance other_bursts(const Copy& copy, std::span<const Copy> all, std::size_t receiver);
  Blame blame_burst(std::size_t source, const Copy& copy, std::size_t receiver) const;
  /// What the receiver leaves of them, and whether there is any.
  double interferers(std::size_t receiver, double from_s) const;
  bool has_interferer(std::size_t receiver, double from_s) const;

  air::Links links_;
  /// Read only if there are impulses.
  air::ReceiverCurves curves_;
  std::shared_ptr<air::Responses> responses_;
  /// Where the console has put each site.
  std::vector<History<std::optional<Position>>> moved_to_;
  bool has_moves_ = false;
};

}  // namespace talkaround::experiment
