#pragma once

#include <map>
#include <set>
#include <unordered_map>

#include "air/world.hpp"

namespace talkaround::air {

/// Even at the top of a fade, a weaker signal would raise the noise by less than 0.05 dB.
inline constexpr double faintest_margin_db = -35;
inline constexpr double no_link_db = -std::numeric_limits<double>::infinity();

/// How well each site's signal reaches each other site, at any time. One thread uses it.
class Links {
 public:
  explicit Links(World world);

  const World& world() const { return world_; }

  /// It stays there from now on.
  void move(std::size_t site, Position position);

  /// The mean margin, before fading and interference. Minus infinity where there is no link.
  double margin_db(std::size_t from, std::size_t to, double time_s) const;

  /// The first time after this one at which a margin is set, or a partition begins or ends.
  double next_change_s(double time_s) const;

  /// Whether no link fades or has echoes.
  bool is_plain() const { return is_plain_; }
  std::shared_ptr<const Channel> channel_between(std::size_t from, std::size_t to);

 private:
  using Pair = std::pair<std::size_t, std::size_t>;

  double margin_by_position_db(std::size_t from, std::size_t to, double time_s) const;
  /// Null if neither moves.
  std::shared_ptr<const Pace> pace_of(Pair ends, double resting_kmh);

  World world_;
  bool is_plain_;
  Propagation propagation_;
  /// By the sender and the receiver.
  std::map<Pair, std::vector<LinkSetting>> settings_;
  std::set<double> changes_s_;
  /// The pairs of sites whose two directions have settings of their own.
  std::set<Pair> uneven_;
  std::unordered_map<std::size_t, std::shared_ptr<const Channel>> channels_;
  /// By the ends that move. One that moves alone is both.
  std::map<Pair, std::shared_ptr<const Pace>> paces_;
  std::vector<bool> is_fixed_;
  /// Between sites that never move, by the sender and the receiver. Not a number until asked for.
  mutable std::vector<std::vector<float>> fixed_margins_db_;
};

}  // namespace talkaround::air
