#pragma once

#include <deque>

#include <utility>
#include "web/limits.hpp"
#include "web/outlet.hpp"

namespace talkaround::web {

/// Writes one payload at a time, and holds the rest up to a limit.
class QueuedOutlet : public Outlet {
 public:
  void send(Payload payload, bool is_binary) override {
    if (!is_open() || payload->empty()) {
      return;
    }
    backlog_bytes_ += payload->size();
    queue_.emplace_back(std::move(payload), is_binary);
    if (queue_.size() == 1) {
      write(*queue_.front().first, is_binary);
    } else if (backlog_bytes_ > limits::backlog_bytes) {
      fail();
    }
  }

  void close() override {
    if (std::exchange(is_open_, false) && queue_.empty()) {
      write_end();
    }
  }

  bool is_open() const override { return is_open_; }
  bool is_behind() const override { return !queue_.empty(); }

 protected:
  /// Must lead to `handle_written` or `fail`. The bytes last until then.
  virtual void write(const std::string& bytes, bool is_binary) = 0;
  virtual void write_end() = 0;
  virtual void cut_connection() = 0;

  void handle_written() {
    backlog_bytes_ -= queue_.front().first->size();
    queue_.pop_front();
    if (!queue_.empty()) {
      write(*queue_.front().first, queue_.front().second);
    } else if (!is_open_) {
      write_end();
    }
  }

  void fail() {
    is_open_ = false;
    cut_connection();
  }

 private:
  std::deque<std::pair<Payload, bool>> queue_;
  std::size_t backlog_bytes_ = 0;
  bool is_open_ = true;
};

}  // namespace talkaround::web
