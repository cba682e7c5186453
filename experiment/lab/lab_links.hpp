#pragma once

#include "experiment/lab/cables.hpp"

namespace talkaround::experiment::lab {

/// One direction of a link from some time on. A margin of minus infinity is no link.
struct LinkState {
  Hop hop;
  double from_s = 0;
  /// The scenario's.
  double wanted_db = 0;
  /// None without an attenuator.
  std::optional<double> loss_db;
  double margin_db = 0;
  /// Otherwise it is worked out from the loss, and a measurement at another.
  bool is_measured = false;
  bool is_bound = false;
};

/// Gives a lab the scenario's links as far as it can, and keeps the record of what they were.
class LabLinks {
 public:
  /// Sets and measures them as they are at the start.
  LabLinks(const Casting& casting, Troupe& troupe, Soundings& soundings);

  /// Call all the time, with the script's time.
  void follow_script(double time_s);

  /// Every hop at the start, and then each change.
  const std::vector<LinkState>& states() const { return states_; }
  /// Where the attenuator could not give what the scenario asks.
  std::vector<std::string> warnings() const;

 private:
  std::map<Hop, Reading> set_first_margins(Soundings& soundings,
                                           const std::set<std::size_t>& nodes);

  const Casting& casting_;
  std::optional<Cables> cables_;
  std::vector<LinkState> states_;
  std::deque<LinkState> changes_;
  double time_s_ = 0;
};

}  // namespace talkaround::experiment::lab
