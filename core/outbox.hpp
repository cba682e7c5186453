#pragma once

#include <deque>
#include <optional>
#include <utility>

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
    std::optional<Item> item = std::move(items_.front());
    items_.pop_front();
    return item;
  }

 private:
  std::deque<Item> items_;
};

}  // namespace talkaround
