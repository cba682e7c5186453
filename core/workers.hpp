#pragma once

#include <functional>
#include <memory>

namespace talkaround {

/// Shares many short jobs among the processor's cores. Its threads sleep between calls.
class Workers {
 public:
  /// With the caller's own thread, there are no more than `most` and no more than cores.
  explicit Workers(std::size_t most);
  ~Workers();

  /// Calls `job` with each index under `count`, and returns when all are done. If any throw, it
  /// throws what the lowest of them did.
  void for_each(std::size_t count, const std::function<void(std::size_t)>& job);

 private:
  struct Shift;
  std::unique_ptr<Shift> shift_;
};

}  // namespace talkaround
