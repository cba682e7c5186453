#pragma once

#include <map>
#include <set>

#include "air/world.hpp"

namespace talkaround::air {

/// How well each site's signal reaches each other site, at any time.
class Links {
 public:
  explicit Links(World world);

  const World& world() const { return world_; }

  /// It stays there from now on.
  void move(std::size_t site, Position position) { world_.sites[site].track = Track{position}; }

  /// The mean margin, before fading and interference. Minus infinity where there is no link.
  double margin_db(std::size_t from, std::size_t to, double time_s) const;

  const Channel& channel_between(std::size_t from, std::size_t to);

 private:
  using Pair = std::pair<std::size_t, std::size_t>;

  World world_;
  Propagation propagation_;
  /// By the sender and the receiver.
  std::map<Pair, std::vector<LinkSetting>> settings_;
  /// The pairs of sites whose two directions have settings of their own.
  std::set<Pair> uneven_;
  std::map<Pair, Channel> channels_;
};

}  // namespace talkaround::air
