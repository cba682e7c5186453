#pragma once

#include <atomic>
#include <boost/lockfree/spsc_queue.hpp>

namespace talkaround {

/// Carries items from one thread to one other. Neither ever waits: when it is full, items are
/// dropped and counted.
template <typename Item>
class Mailbox {
 public:
  explicit Mailbox(std::size_t capacity) : queue_(capacity) {}

  void post(const Item& item) {
    if (!queue_.push(item)) {
      ++dropped_;
    }
  }

  template <typename Handler>
  void collect(const Handler& handle) {
    // After a handler has thrown, `consume_all` would destroy the earlier items a second time.
    for (std::size_t left = queue_.read_available(); left > 0; --left) {
      queue_.consume_one(handle);
    }
  }

  int dropped() const { return dropped_; }

 private:
  boost::lockfree::spsc_queue<Item> queue_;
  std::atomic<int> dropped_ = 0;
};

}  // namespace talkaround
