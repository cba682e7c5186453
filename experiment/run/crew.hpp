#pragma once

#include <functional>
#include <memory>
#include <stop_token>
#include <string>
#include <vector>

namespace talkaround::experiment {

/// One worker for each node of a run. Those still running when it is destroyed are stopped.
class Crew {
 public:
  using Job = std::function<void(std::size_t index, const std::stop_token&)>;

  static std::unique_ptr<Crew> in_threads(const std::vector<std::string>& names, const Job& job);

  /// Forks, so the caller must hold no sockets yet.
  static std::unique_ptr<Crew> in_processes(const std::vector<std::string>& names, const Job& job);

  virtual ~Crew() = default;

  /// Throws a RunError with the name and the reason if a worker has failed.
  virtual void check() = 0;

  /// After a failure, gives the others a moment to close their files.
  virtual void wait_briefly() {}

  /// Waits for all, then checks.
  virtual void finish() = 0;
};

}  // namespace talkaround::experiment
