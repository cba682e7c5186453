#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/footprint.hpp"
#include "core/node_id.hpp"

namespace talkaround {

/// A value for each of some nodes, in the order of their identities. A node in a crowd knows
/// hundreds, and finds each without a search.
template <typename Value>
class NodeMap {
 public:
  std::size_t size() const { return values_.size(); }

  /// Null if it has none. It lasts until a value is added or erased.
  const Value* find(NodeId id) const {
    const auto index = static_cast<std::size_t>(id);
    return index < places_.size() && places_[index] != nowhere ? &values_[places_[index]] : nullptr;
  }
  Value* find(NodeId id) { return const_cast<Value*>(std::as_const(*this).find(id)); }

  void add_to(Footprint& footprint, NodeId id) const {
    if (const Value* found = find(id)) {
      footprint.add(*found);
    }
  }

  /// If it has none, makes one from the arguments.
  Value& find_or_add(NodeId id, const auto&... arguments) {
    if (Value* found = find(id)) {
      return *found;
    }
    const auto index = static_cast<std::size_t>(id);
    places_.resize(std::max(places_.size(), index + 1), nowhere);
    places_[index] = static_cast<std::uint16_t>(values_.size());
    return values_.emplace_back(Value{arguments...});
  }

  void for_each(const auto& visit) const {
    prefetch(std::as_bytes(std::span(values_)));
    for (std::size_t index = 0; index < places_.size(); ++index) {
      if (places_[index] != nowhere) {
        visit(static_cast<NodeId>(index), values_[places_[index]]);
      }
    }
  }

  void erase_if(const auto& is_gone) {
    if (std::ranges::none_of(values_, is_gone)) {
      return;
    }
    NodeMap kept;
    for_each([&](NodeId id, const Value& value) {
      if (!is_gone(value)) {
        kept.find_or_add(id, value);
      }
    });
    *this = std::move(kept);
  }

 private:
  static constexpr std::uint16_t nowhere = max_node_id + 1;

  /// By the identity.
  std::vector<std::uint16_t> places_;
  std::vector<Value> values_;
};

}  // namespace talkaround
