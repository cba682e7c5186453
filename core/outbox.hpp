#pragma once

#include <optional>
#include <utility>
#include <vector>

namespace talkaround {

/// The outputs that a state machine has produced and its owner has not yet collected.
template <typename Item>
class Outbox {
 public:
  void push(Item item) { items_.push_back(std::move(item)); }

  std::optional<Item> poll() {
    if (items_.empty()) {
      return std::nullopt;
    }
    std::optional<Item> item = std::move(items_[next_]);
    if (++next_ == items_.size()) {
      items_.clear();
      next_ = 0;
    }
    return item;
  }

 private:
  std::vector<Item> items_;
  std::size_t next_ = 0;
};

}  // namespace talkaround
