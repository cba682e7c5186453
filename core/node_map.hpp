#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "core/node_id.hpp"

namespace talkaround {

/// A value for each of some nodes, in the order of their identities. A node in a crowd knows
/// hundreds, so it searches and sorts only a small index, and the values stay where they are.
template <typename Value>
class NodeMap {
 public:
  std::size_t size() const { return values_.size(); }

  /// Null if it has none. It lasts until a value is added or erased.
  const Value* find(NodeId id) const {
    const auto entry = entry_for(id);
    return entry != index_.end() && entry->id == id ? &values_[entry->place] : nullptr;
  }
  Value* find(NodeId id) { return const_cast<Value*>(std::as_const(*this).find(id)); }

  /// If it has none, makes one from the arguments.
  Value& find_or_add(NodeId id, const auto&... arguments) {
    if (last_asked_ && last_asked_->id == id) {
      return values_[last_asked_->place];
    }
    auto entry = entry_for(id);
    if (entry == index_.end() || entry->id != id) {
      entry = index_.insert(entry, {id, static_cast<std::uint16_t>(values_.size())});
      values_.push_back(Value{arguments...});
    }
    last_asked_ = *entry;
    return values_[entry->place];
  }

  void for_each(const auto& visit) const {
    for (const auto [id, place] : index_) {
      visit(id, values_[place]);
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
  struct Entry {
    NodeId id;
    std::uint16_t place;
  };

  auto entry_for(NodeId id) const { return std::ranges::lower_bound(index_, id, {}, &Entry::id); }

  /// It is mostly the talker, again and again.
  std::optional<Entry> last_asked_;
  std::vector<Entry> index_;
  std::vector<Value> values_;
};

}  // namespace talkaround
