#include "experiment/run/crew.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <mutex>
#include <optional>
#include <thread>

#include "core/error.hpp"

namespace talkaround::experiment {
namespace {

constexpr std::chrono::seconds longest_farewell{30};
constexpr std::chrono::milliseconds farewell_poll{2};

class Threads : public Crew {
 public:
  Threads(const std::vector<std::string>& names, const Job& job) {
    for (std::size_t index = 0; index < names.size(); ++index) {
      threads_.emplace_back([this, job, index, name = names[index]](const std::stop_token& stop) {
        try {
          job(index, stop);
        } catch (const std::exception& error) {
          const std::scoped_lock lock(mutex_);
          failure_ = failure_.value_or(fmt::format("node {} failed: {}", name, error.what()));
        }
      });
    }
  }

  ~Threads() override {
    for (std::jthread& thread : threads_) {
      thread.request_stop();
    }
  }

  void check() override {
    const std::scoped_lock lock(mutex_);
    if (failure_) {
      throw RunError("{}", *failure_);
    }
  }

  void finish() override {
    for (std::jthread& thread : threads_) {
      thread.join();
    }
    check();
  }

 private:
  std::mutex mutex_;
  std::optional<std::string> failure_;
  std::vector<std::jthread> threads_;
};

/// A forked worker, killed if it is still running when this is destroyed.
class Child {
 public:
  Child(std::string name, const std::function<void()>& work)
      : name_(std::move(name)), pid_(fork()) {
    if (pid_ < 0) {
      throw RunError("cannot start a process for node {}: {}", name_, std::strerror(errno));
    }
    if (pid_ == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      try {
        work();
        _exit(0);
      } catch (const std::exception& error) {
        fmt::print(stderr, "talkaround: node {}: {}\n", name_, error.what());
        _exit(1);
      }
    }
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  ~Child() {
    if (pid_ > 0) {
      kill(pid_, SIGKILL);
      waitpid(pid_, nullptr, 0);
    }
  }

  const std::string& name() const { return name_; }

  /// Throws if it has ended badly.
  bool is_running() {
    int status = 0;
    if (pid_ > 0 && waitpid(pid_, &status, WNOHANG) != 0) {
      pid_ = 0;
    }
    if (WIFSIGNALED(status)) {
      throw RunError("the process of node {} died: {}", name_, strsignal(WTERMSIG(status)));
    }
    if (status != 0) {
      throw RunError("node {} failed", name_);
    }
    return pid_ > 0;
  }

 private:
  std::string name_;
  pid_t pid_;
};

class Processes : public Crew {
 public:
  Processes(const std::vector<std::string>& names, const Job& job) {
    for (std::size_t index = 0; index < names.size(); ++index) {
      children_.push_back(std::make_unique<Child>(names[index], [&] { job(index, {}); }));
    }
  }

  void check() override {
    for (const auto& child : children_) {
      child->is_running();
    }
  }

  void finish() override {
    const auto deadline = std::chrono::steady_clock::now() + longest_farewell;
    for (const auto& child : children_) {
      while (child->is_running()) {
        if (std::chrono::steady_clock::now() > deadline) {
          throw RunError("node {} has not finished {} s after the run's end", child->name(),
                         longest_farewell.count());
        }
        std::this_thread::sleep_for(farewell_poll);
      }
    }
  }

 private:
  std::vector<std::unique_ptr<Child>> children_;
};

}  // namespace

std::unique_ptr<Crew> Crew::in_threads(const std::vector<std::string>& names, const Job& job) {
  return std::make_unique<Threads>(names, job);
}

std::unique_ptr<Crew> Crew::in_processes(const std::vector<std::string>& names, const Job& job) {
  return std::make_unique<Processes>(names, job);
}

}  // namespace talkaround::experiment
