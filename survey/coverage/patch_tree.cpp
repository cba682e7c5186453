#include "survey/coverage/patch_tree.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <queue>

namespace talkaround::survey {

double PatchTree::Node::distance_from_m(Position point) const {
  return distance_m(
      point, {std::clamp(point.x_m, low.x_m, high.x_m), std::clamp(point.y_m, low.y_m, high.y_m)});
}

PatchTree::PatchTree(std::span<const Patch> places) : order_(places.size()), ranks_(places.size()) {
  std::iota(order_.begin(), order_.end(), 0);
  nodes_.reserve(2 * places.size());
  if (!places.empty()) {
    grow(places, 0, places.size());
  }
}

void PatchTree::grow(std::span<const Patch> places, std::size_t first, std::size_t count) {
  const auto members = std::span(order_).subspan(first, count);
  if (count == 1) {
    ranks_[members[0]] = first;
    nodes_.push_back(
        {places[members[0]], places[members[0]].centre, places[members[0]].centre, first, 1});
    return;
  }
  Position low = places[members[0]].centre;
  Position high = low;
  for (const std::size_t member : members) {
    const auto [x_m, y_m] = places[member].centre;
    low = {std::min(low.x_m, x_m), std::min(low.y_m, y_m)};
    high = {std::max(high.x_m, x_m), std::max(high.y_m, y_m)};
  }
  const auto axis = high.x_m - low.x_m > high.y_m - low.y_m ? &Position::x_m : &Position::y_m;
  std::ranges::nth_element(members, members.begin() + std::ssize(members) / 2, {},
                           [&](std::size_t member) { return places[member].centre.*axis; });
  Node& node = nodes_.emplace_back(Node{.low = low, .high = high, .first = first, .count = count});
  grow(places, first, count / 2);
  grow(places, first + count / 2, count - count / 2);
  const auto [left, right] = halves_of(node);
  node.patch = Patch::merged(left->patch, right->patch);
}

std::array<const PatchTree::Node*, 2> PatchTree::halves_of(const Node& node) const {
  const auto index = static_cast<std::size_t>(&node - nodes_.data());
  return {&nodes_[index + 1], &nodes_[index + node.count / 2 * 2]};
}

bool PatchTree::holds(const Node& node, std::optional<std::size_t> place) const {
  return place && ranks_[*place] >= node.first && ranks_[*place] < node.first + node.count;
}

std::vector<Patch> PatchTree::seen_from(Position point, std::size_t count,
                                        std::optional<std::size_t> without) const {
  std::vector<Patch> seen;
  seen.reserve(count);
  // The nearest comes first.
  std::priority_queue<std::pair<double, const Node*>> merged;
  const auto add = [&](const Node& node) {
    if (node.count > 1) {
      merged.emplace(-node.distance_from_m(point), &node);
    } else if (!holds(node, without)) {
      seen.push_back(node.patch);
    }
  };
  if (!nodes_.empty()) {
    add(nodes_.front());
  }
  while (!merged.empty()) {
    const Node& node = *merged.top().second;
    const bool has_room = seen.size() + merged.size() < count;
    merged.pop();
    if (has_room || holds(node, without)) {
      for (const Node* half : halves_of(node)) {
        add(*half);
      }
    } else {
      seen.push_back(node.patch);
    }
  }
  return seen;
}

void PatchTree::find_nearest(const Node& node, Position point, std::optional<std::size_t> without,
                             double& nearest_m) const {
  const double at_least_m = node.distance_from_m(point);
  if (at_least_m >= nearest_m) {
    return;
  }
  if (node.count == 1) {
    nearest_m = holds(node, without) ? nearest_m : at_least_m;
    return;
  }
  auto [near, far] = halves_of(node);
  if (far->distance_from_m(point) < near->distance_from_m(point)) {
    std::swap(near, far);
  }
  find_nearest(*near, point, without, nearest_m);
  find_nearest(*far, point, without, nearest_m);
}

double PatchTree::distance_to_nearest_m(Position point, std::optional<std::size_t> without) const {
  double nearest_m = std::numeric_limits<double>::infinity();
  if (!nodes_.empty()) {
    find_nearest(nodes_.front(), point, without, nearest_m);
  }
  return nearest_m;
}

}  // namespace talkaround::survey
