#include "core/workers.hpp"

#include <algorithm>
#include <atomic>
#include <barrier>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace talkaround {

struct Workers::Shift {
  explicit Shift(std::ptrdiff_t members) : meeting(members) {}

  void work() {
    for (std::size_t index = next++; index < count; index = next++) {
      try {
        (*job)(index);
      } catch (...) {
        const std::scoped_lock lock(mutex);
        if (!failure || index < failed_index) {
          failure = std::current_exception();
          failed_index = index;
        }
      }
    }
  }

  /// All meet before the work and after it.
  std::barrier<> meeting;
  /// Null sends the helpers home.
  const std::function<void(std::size_t)>* job = nullptr;
  std::size_t count = 0;
  std::atomic<std::size_t> next = 0;
  std::mutex mutex;
  std::exception_ptr failure;
  std::size_t failed_index = 0;
  std::vector<std::jthread> helpers;
};

Workers::Workers(std::size_t most) {
  const auto members = static_cast<std::ptrdiff_t>(
      std::max<std::size_t>(1, std::min<std::size_t>(most, std::thread::hardware_concurrency())));
  shift_ = std::make_unique<Shift>(members);
  while (std::ssize(shift_->helpers) + 1 < members) {
    shift_->helpers.emplace_back([&shift = *shift_] {
      for (shift.meeting.arrive_and_wait(); shift.job != nullptr; shift.meeting.arrive_and_wait()) {
        shift.work();
        shift.meeting.arrive_and_wait();
      }
    });
  }
}

Workers::~Workers() {
  shift_->job = nullptr;
  shift_->meeting.arrive_and_wait();
}

void Workers::for_each(std::size_t count, const std::function<void(std::size_t)>& job) {
  if (count == 1) {
    job(0);
  }
  if (count <= 1) {
    return;
  }
  shift_->job = &job;
  shift_->count = count;
  shift_->next = 0;
  shift_->meeting.arrive_and_wait();
  shift_->work();
  shift_->meeting.arrive_and_wait();
  if (shift_->failure) {
    std::rethrow_exception(std::exchange(shift_->failure, nullptr));
  }
}

}  // namespace talkaround
