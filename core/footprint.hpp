#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace talkaround {

/// Asks the processor for memory that is about to be used.
inline void prefetch(std::span<const std::byte> memory) {
  constexpr std::size_t line_bytes = 64;
  for (std::size_t at = 0; at < memory.size(); at += line_bytes) {
    __builtin_prefetch(&memory[at]);
  }
  __builtin_prefetch(memory.data() + memory.size());
  // GCC drops the calls of a function that does nothing else.
  asm volatile("");
}

/// Where the state lies that a node's next turn will use. In a crowd that has left the processor's
/// cache since its last turn, and comes back sooner all at once than piece by piece. What is left
/// out only costs time.
class Footprint {
 public:
  void add(const auto& object) { add_all(std::span(&object, 1)); }

  /// Of a vector or a span.
  void add_all(const auto& objects) {
    if (count_ < pieces_.size()) {
      pieces_[count_++] = std::as_bytes(std::span(objects));
    }
  }

  void prefetch() const {
    for (const auto piece : std::span(pieces_).first(count_)) {
      talkaround::prefetch(piece);
    }
  }

 private:
  std::size_t count_ = 0;
  std::array<std::span<const std::byte>, 16> pieces_;
};

}  // namespace talkaround
