#include <algorithm>

#include "core/error.hpp"
#include "radio/loopback/hub_frame.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace talkaround::fuzz {

void try_input(std::span<const std::uint8_t> bytes) try {
  require(std::ranges::equal(encode(radio::decode_hub_frame(bytes)), bytes));
} catch (const RunError&) {
}

}  // namespace talkaround::fuzz
