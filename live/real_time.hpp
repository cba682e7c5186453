#pragma once

#include <pthread.h>

#include <string_view>

namespace talkaround::live {

inline constexpr std::string_view no_real_time_notice =
    "running without real-time priority, so bursts may be late. To allow it, install uhd-host, "
    "run `sudo groupadd -f usrp && sudo usermod -aG usrp $USER`, and log in again; `ulimit -r` "
    "must then say 99";

/// Gives this thread real-time priority while it lasts, if that is allowed. The threads that it
/// starts meanwhile keep theirs, which is the only way to reach those that a radio's library starts
/// when it opens a device, such as libusb's.
class RealTimePriority {
 public:
  RealTimePriority() {
    pthread_getschedparam(pthread_self(), &earlier_policy_, &earlier_);
    const sched_param wanted{priority};
    is_granted_ = pthread_setschedparam(pthread_self(), SCHED_FIFO, &wanted) == 0;
  }
  RealTimePriority(const RealTimePriority&) = delete;
  RealTimePriority& operator=(const RealTimePriority&) = delete;
  ~RealTimePriority() { pthread_setschedparam(pthread_self(), earlier_policy_, &earlier_); }

  bool is_granted() const { return is_granted_; }

 private:
  // Below the kernel's interrupt threads at 50, which deliver the very packets that it waits for.
  static constexpr int priority = 40;

  int earlier_policy_ = SCHED_OTHER;
  sched_param earlier_{};
  bool is_granted_ = false;
};

}  // namespace talkaround::live
