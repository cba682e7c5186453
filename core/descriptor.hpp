#pragma once

#include <poll.h>
#include <unistd.h>

#include <utility>

namespace talkaround {

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (is_open()) {
      ::close(number_);
    }
  }

  bool is_open() const { return number_ >= 0; }
  int number() const { return number_; }

  bool can_read(int wait_ms = 0) const { return is_ready(POLLIN, wait_ms); }
  bool can_write() const { return is_ready(POLLOUT, 0); }
  /// Its other end has closed, or its device has gone.
  bool has_hung_up() const { return is_ready(0, 0); }

 private:
  bool is_ready(short events, int wait_ms) const {
    pollfd watched{number_, events, 0};
    return ::poll(&watched, 1, wait_ms) > 0;
  }

  int number_;
};

}  // namespace talkaround
