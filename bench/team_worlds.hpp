#pragma once

#include <span>

#include "bench/figures.hpp"

namespace talkaround::bench {

/// Twelve radios, and how they talk for six minutes. docs/team.md defines each.
struct TeamWorld {
  std::string_view name;
  bool is_chain;
  double press_s;
  double pause_s;

  /// Of the listeners of each press. With no interval, nobody reports a position.
  double whole_percent(int seed, std::optional<double> position_every_s,
                       std::vector<std::string> overrides) const;
  /// Of the reports each minute, at each other radio.
  double reach_percent(int seed, std::vector<std::string> overrides) const;
};

std::span<const TeamWorld> team_worlds();

/// One radio of a fading field network withdraws another, during a third's call.
struct WithdrawalTrial {
  /// Until the last of the others has the key, and until the lost one plays its last frame.
  double spread_s;
  double shut_out_s;
  /// Of the call's frames, at the others.
  double heard_percent;
};

WithdrawalTrial try_withdrawal(int seed, bool withdraws, std::vector<std::string> overrides);

}  // namespace talkaround::bench
