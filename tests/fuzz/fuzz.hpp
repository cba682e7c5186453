#pragma once

#include <cstdint>
#include <cstdlib>
#include <span>
#include <string_view>

// Input may be refused with the error that its reader promises. Any other exception, a crash, a
// leak or a hang is a finding.
namespace talkaround::fuzz {

/// Each target defines this.
void try_input(std::span<const std::uint8_t> bytes);

inline std::string_view as_text(std::span<const std::uint8_t> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

inline void require(bool holds) {
  if (!holds) {
    std::abort();
  }
}

}  // namespace talkaround::fuzz
