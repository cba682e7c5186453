#include "core/spooler.hpp"

#include <poll.h>
#include <unistd.h>

#include <condition_variable>
#include <csignal>
#include <cstring>
#include <deque>
#include <mutex>
#include <thread>

#include "core/error.hpp"
#include "core/time.hpp"

namespace talkaround {
namespace {

using Wall = std::chrono::steady_clock;

// A slow memory card can take a second over one write.
constexpr Duration patience = 2s;
constexpr Duration retry_interval = 500ms;

/// When it throws, `rest` is what has not been written.
void write_rest(int descriptor, std::string_view& rest, std::string_view name) {
  while (!rest.empty()) {
    const ssize_t count = ::write(descriptor, rest.data(), rest.size());
    if (count >= 0) {
      rest.remove_prefix(count);
    } else if (errno == EAGAIN || errno == EINTR) {
      pollfd watched{descriptor, POLLOUT, 0};
      ::poll(&watched, 1, -1);
    } else {
      throw RunError("cannot write {}: {}", name, std::strerror(errno));
    }
  }
}

}  // namespace

struct Spooler::Shared {
  std::size_t capacity;
  std::mutex mutex;
  std::condition_variable changed;
  /// The first is the one being done.
  std::deque<Job> jobs;
  Wall::time_point first_began;
  std::size_t done = 0;
  std::size_t dropped = 0;
  /// Why the first job failed, if it has.
  std::string trouble;
  bool is_over = false;
  std::thread thread;

  bool is_stalled() const { return !jobs.empty() && Wall::now() - first_began >= patience; }
};

Spooler::Spooler(std::string name, std::size_t capacity, NoticeHandler on_notice)
    : name_(std::move(name)), on_notice_(std::move(on_notice)), shared_(new Shared{capacity}) {
  shared_->thread = std::thread(work, shared_);
}

Spooler::~Spooler() { wind_up(); }

void Spooler::work(const std::shared_ptr<Shared>& shared) {
  // A reader that has left must be an error here, and not the end of the program.
  sigset_t signals;
  sigfillset(&signals);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::unique_lock lock(shared->mutex);
  while (true) {
    shared->changed.wait(lock, [&] { return shared->is_over || !shared->jobs.empty(); });
    if (shared->is_over) {
      return;
    }
    const Job& job = shared->jobs.front();
    lock.unlock();
    try {
      job();
      lock.lock();
      shared->jobs.pop_front();
      shared->first_began = Wall::now();
      shared->trouble.clear();
      ++shared->done;
      shared->changed.notify_all();
    } catch (const std::exception& error) {
      lock.lock();
      shared->trouble = error.what();
      shared->changed.notify_all();
      shared->changed.wait_for(lock, retry_interval,
                               [&] { return shared->is_over || shared->trouble.empty(); });
    }
  }
}

void Spooler::post(Job job) {
  const std::scoped_lock lock(shared_->mutex);
  if (shared_->jobs.size() >= shared_->capacity) {
    ++shared_->dropped;
    return;
  }
  if (shared_->jobs.empty()) {
    shared_->first_began = Wall::now();
  }
  shared_->jobs.push_back(std::move(job));
  shared_->changed.notify_all();
}

bool Spooler::is_idle() const {
  const std::scoped_lock lock(shared_->mutex);
  return shared_->jobs.empty();
}

bool Spooler::is_full() const {
  const std::scoped_lock lock(shared_->mutex);
  return shared_->jobs.size() >= shared_->capacity;
}

void Spooler::service() {
  std::string notice;
  {
    const std::scoped_lock lock(shared_->mutex);
    if (warned_at_ && shared_->done > *warned_at_) {
      warned_at_.reset();
      warning_.clear();
      const std::size_t lost = shared_->dropped - std::exchange(losses_told_, shared_->dropped);
      notice = fmt::format("{} works again{}", name_,
                           lost > 0 ? fmt::format(", after {} writes were lost", lost) : "");
    } else if (!warned_at_ && (!shared_->trouble.empty() || shared_->is_stalled())) {
      warned_at_ = shared_->done;
      warning_ = fmt::format("going on without {} until it works again: {}", name_,
                             shared_->trouble.empty() ? "it has stalled" : shared_->trouble);
      notice = "warning: " + warning_;
    }
  }
  if (!notice.empty() && on_notice_) {
    on_notice_(notice);
  }
}

void Spooler::retry_now() {
  const std::scoped_lock lock(shared_->mutex);
  if (!std::exchange(shared_->trouble, "").empty()) {
    shared_->first_began = Wall::now();
    shared_->changed.notify_all();
  }
}

void Spooler::settle() {
  std::unique_lock lock(shared_->mutex);
  // A reader that takes a line now and then must not hold up the owner for ever.
  const Wall::time_point latest = Wall::now() + 2 * patience;
  while (!shared_->is_over && !shared_->jobs.empty() && shared_->trouble.empty() &&
         !shared_->is_stalled() && Wall::now() < latest) {
    shared_->changed.wait_until(lock, std::min(latest, shared_->first_began + patience));
  }
}

void Spooler::wind_up() {
  settle();
  std::unique_lock lock(shared_->mutex);
  if (!std::exchange(shared_->is_over, true)) {
    const bool is_stuck = !shared_->jobs.empty();
    shared_->changed.notify_all();
    lock.unlock();
    is_stuck ? shared_->thread.detach() : shared_->thread.join();
  }
}

std::size_t Spooler::finish() {
  wind_up();
  service();
  const std::scoped_lock lock(shared_->mutex);
  return shared_->dropped + shared_->jobs.size();
}

void write_fully(int descriptor, std::string_view bytes, std::string_view name) {
  write_rest(descriptor, bytes, name);
}

Spooler::Job writing_to(int descriptor, std::string bytes, std::string name) {
  const auto whole = std::make_shared<const std::string>(std::move(bytes));
  return [descriptor, whole, rest = std::string_view(*whole), name = std::move(name)]() mutable {
    write_rest(descriptor, rest, name);
  };
}

}  // namespace talkaround
