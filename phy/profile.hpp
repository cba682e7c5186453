#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <utility>

namespace talkaround::phy {

/// Every burst starts with these bits as BPSK symbols, most significant first. They were searched
/// for low sidelobes over time and carrier offset together.
inline constexpr std::uint32_t preamble_bits = 0xd3aa2721;
inline constexpr int preamble_symbols = 32;

/// One pilot follows each run of this many data symbols.
inline constexpr int pilot_spacing_symbols = 16;

/// The BPSK symbol for one bit of a known word, most significant first.
constexpr float known_symbol(std::uint32_t word, int index) {
  return (word >> (31 - index) & 1) != 0 ? -1.0f : 1.0f;
}

/// The size of one kind of burst. The pilots tell a receiver which kind it has found.
struct BurstFormat {
  int payload_bytes;
  int coded_bits;
  std::uint32_t pilot_bits;

  constexpr int pilots() const { return coded_bits / 2 / pilot_spacing_symbols; }
  constexpr int symbols() const { return preamble_symbols + coded_bits / 2 + pilots(); }
};

enum class PulseShape { root_raised_cosine, kaiser_sinc };

struct Pulse {
  PulseShape shape;
  int samples_per_symbol;
  /// The pulse reaches this far to each side. Its tails are the burst's ramps.
  int half_span_symbols;

  constexpr int half_span_samples() const { return half_span_symbols * samples_per_symbol; }
};

struct Profile {
  std::string_view name;
  Pulse pulse;
  BurstFormat voice;
  BurstFormat signalling;
  /// The Es/N0 at which 1% of voice bursts are lost in white noise. `./dev bench` measures it.
  double sensitivity_db;
  /// The polynomial order that follows the gain through one burst at vehicle speeds.
  int fading_order;

  constexpr std::array<std::pair<std::string_view, BurstFormat>, 2> formats() const {
    return {{{"voice", voice}, {"signalling", signalling}}};
  }

  constexpr const BurstFormat& format_of(std::size_t payload_bytes) const {
    return static_cast<int>(payload_bytes) == voice.payload_bytes ? voice : signalling;
  }

  /// From the start of the ramp up to the end of the ramp down.
  constexpr int burst_samples(const BurstFormat& format) const {
    return format.symbols() * pulse.samples_per_symbol + 2 * pulse.half_span_samples();
  }
};

inline constexpr std::uint32_t voice_pilot_bits = 0x4b1d63a7;
inline constexpr BurstFormat signalling_format{19, 448, 0xb2b40000};

inline constexpr Profile wide{.name = "wide",
                              .pulse = {PulseShape::root_raised_cosine, 2, 6},
                              .voice = {33, 640, voice_pilot_bits},
                              .signalling = signalling_format,
                              .sensitivity_db = 0.85,
                              .fading_order = 3};

inline constexpr Profile wide_opus{.name = "wide-opus",
                                   .pulse = wide.pulse,
                                   .voice = {77, 1024, voice_pilot_bits},
                                   .signalling = signalling_format,
                                   .sensitivity_db = 2.75,
                                   .fading_order = 3};

inline constexpr Profile narrow{.name = "narrow",
                                .pulse = {PulseShape::kaiser_sinc, 14, 8},
                                .voice = {41, 704, voice_pilot_bits},
                                .signalling = signalling_format,
                                .sensitivity_db = 1.4,
                                .fading_order = 7};

inline constexpr std::array profiles{&wide, &wide_opus, &narrow};

}  // namespace talkaround::phy
