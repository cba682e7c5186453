#pragma once

#include <optional>
#include <span>
#include <vector>

#include "survey/coverage/patch.hpp"

namespace talkaround::survey {

/// Shows any number of places from one point as a few patches: the near ones singly, and the far
/// ones merged, as Barnes and Hut did with stars. So kriging costs the same for any survey, and
/// still sees past the nearest track.
class PatchTree {
 public:
  explicit PatchTree(std::span<const Patch> places);

  /// Every place is in exactly one of them, except the one with the index `without`.
  std::vector<Patch> seen_from(Position point, std::size_t count,
                               std::optional<std::size_t> without = {}) const;

  double distance_to_nearest_m(Position point, std::optional<std::size_t> without = {}) const;

 private:
  struct Node {
    Patch patch;
    /// The corners of a box around its places.
    Position low;
    Position high;
    /// Its places, as a part of `order_`. Its first half's node follows it, and then all below
    /// that.
    std::size_t first = 0;
    std::size_t count = 0;

    double distance_from_m(Position point) const;
  };

  void grow(std::span<const Patch> places, std::size_t first, std::size_t count);
  std::array<const Node*, 2> halves_of(const Node& node) const;
  bool holds(const Node& node, std::optional<std::size_t> place) const;
  void find_nearest(const Node& node, Position point, std::optional<std::size_t> without,
                    double& nearest_m) const;

  std::vector<std::size_t> order_;
  /// Where each place is in `order_`.
  std::vector<std::size_t> ranks_;
  std::vector<Node> nodes_;
};

}  // namespace talkaround::survey
