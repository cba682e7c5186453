#include "experiment/run/crew.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <sys/mman.h>
#include <csignal>
#include <cstring>
#include <mutex>
#include <optional>
#include <thread>

#include "core/error.hpp"
#include "core/text.hpp"
#include "experiment/run/as_node.hpp"

namespace talkaround::experiment {
namespace {

constexpr std::chrono::seconds longest_farewell{30};
constexpr std::chrono::seconds brief_farewell{2};
constexpr std::chrono::milliseconds farewell_poll{2};

class Threads : public Crew {
 public:
  Threads(const std::vector<std::string>& names, const Job& job) {
    for (std::size_t index = 0; index < names.size(); ++index) {
      threads_.emplace_back([this, job, index, name = names[index]](const std::stop_token& stop) {
        try {
          as_node(name, [&] { job(index, stop); });
        } catch (const RunError& error) {
          const std::scoped_lock lock(mutex_);
          failure_ = failure_.value_or(error.what());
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

constexpr std::size_t longest_complaint_bytes = 4096;

/// Zeros, which a process shares with those that it forks.
std::shared_ptr<char> shared_text() {
  void* memory = mmap(nullptr, longest_complaint_bytes, PROT_READ | PROT_WRITE,
                      MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) {
    throw RunError("cannot share memory with a node: {}", std::strerror(errno));
  }
  return {static_cast<char*>(memory), [](char* text) { munmap(text, longest_complaint_bytes); }};
}

/// A forked worker, killed if it is still running when this is destroyed.
class Child {
 public:
  Child(std::string name, const std::function<void()>& work)
      : name_(std::move(name)), complaint_(shared_text()), pid_(fork()) {
    if (pid_ < 0) {
      throw RunError("cannot start a process for node {}: {}", name_, std::strerror(errno));
    }
    if (pid_ == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      try {
        work();
        _exit(0);
      } catch (const std::exception& error) {
        std::ranges::copy(first_bytes(error.what(), longest_complaint_bytes - 1), complaint_.get());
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

  bool is_running() {
    if (pid_ > 0 && waitpid(pid_, &status_, WNOHANG) != 0) {
      pid_ = 0;
    }
    return pid_ > 0;
  }

  /// Throws if it has ended badly.
  void check() {
    if (!is_running() && WIFSIGNALED(status_)) {
      throw RunError("the process of node {} died: {}", name_, strsignal(WTERMSIG(status_)));
    }
    if (status_ != 0) {
      throw RunError("node {} failed: {}", name_, complaint_.get());
    }
  }

 private:
  std::string name_;
  std::shared_ptr<char> complaint_;
  pid_t pid_;
  int status_ = 0;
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
      child->check();
    }
  }

  void wait_briefly() override { wait_for_all(brief_farewell); }

  void finish() override {
    const Child* straggler = wait_for_all(longest_farewell);
    check();
    if (straggler != nullptr) {
      throw RunError("node {} has not finished {} s after the run's end", straggler->name(),
                     longest_farewell.count());
    }
  }

 private:
  /// Returns one that is still running, or null.
  const Child* wait_for_all(std::chrono::seconds patience) {
    const auto deadline = std::chrono::steady_clock::now() + patience;
    for (const auto& child : children_) {
      while (child->is_running()) {
        if (std::chrono::steady_clock::now() > deadline) {
          return child.get();
        }
        std::this_thread::sleep_for(farewell_poll);
      }
    }
    return nullptr;
  }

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
