#pragma once

#include "core/time.hpp"
#include "phy/m17/codes.hpp"
#include "phy/m17/link_setup.hpp"

namespace talkaround::phy::m17 {

inline constexpr int symbol_rate_hz = 4800;
/// The symbols are -3, -1, 1 and 3 times this.
inline constexpr float inner_deviation_hz = 800;

inline constexpr Duration frame_duration = 40ms;
inline constexpr int frame_symbols = 192;
inline constexpr int sync_symbols = 8;
inline constexpr int frame_bits = 2 * (frame_symbols - sync_symbols);

/// By the value of a symbol's two bits.
inline constexpr std::array<int, 4> symbol_levels{1, 3, -1, -3};

/// Each is eight symbols. The first and the last are repeated to fill a frame.
enum class Word : std::uint16_t {
  preamble = 0x7777,
  link_setup = 0x55F7,
  stream = 0xFF5D,
  end = 0x555D
};

using Symbols = std::array<int, frame_symbols>;
/// In the bits after a frame's first word, as they were on the air.
using Beliefs = std::array<Belief, frame_bits>;

/// Two frames of Codec2.
using Payload = std::array<std::uint8_t, 16>;

inline constexpr int frame_numbers = 0x8000;
inline constexpr int link_pieces = 6;

struct StreamFrame {
  /// The link information channel: a piece of the link set-up. A damaged index may be 6 or 7.
  std::array<std::uint8_t, 5> link_piece{};
  int piece_index = 0;
  int number = 0;
  bool is_last = false;
  Payload payload{};

  bool operator==(const StreamFrame&) const = default;
};

Symbols symbols_of(Word repeated);
Symbols symbols_of(const LinkSetup& link);
Symbols symbols_of(const StreamFrame& frame);

/// By its place among the beliefs.
bool bit_in(const Symbols& symbols, int position);

/// Nothing if its CRC is wrong.
std::optional<LinkSetup> decode_link_setup(const Beliefs& beliefs);
/// It has no CRC, so there always is one.
StreamFrame decode_stream_frame(const Beliefs& beliefs);

/// The share of all the beliefs' weight that speaks against these symbols.
double doubt_of(const Symbols& symbols, const Beliefs& beliefs);

}  // namespace talkaround::phy::m17
