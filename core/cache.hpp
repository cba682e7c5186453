#pragma once

#include <cstddef>
#include <span>

namespace talkaround {

/// Asks for memory that is about to be used, all at once. In a crowd, a node's state has left the
/// processor's cache by its next turn, and would otherwise be waited for piece by piece.
inline void prefetch_bytes(std::span<const std::byte> memory) {
  constexpr std::size_t line_bytes = 64;
  for (std::size_t at = 0; at < memory.size(); at += line_bytes) {
    __builtin_prefetch(&memory[at]);
  }
  // GCC drops the calls of a function that does nothing else.
  asm volatile("");
}

inline void prefetch_object(const auto& object) {
  prefetch_bytes(std::as_bytes(std::span(&object, 1)));
}

}  // namespace talkaround
