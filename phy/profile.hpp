#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "core/names.hpp"
#include "core/time.hpp"

namespace talkaround::phy {

/// Every burst starts with these bits as BPSK symbols, most significant first. They were searched
/// for low sidelobes over time and carrier offset together.
inline constexpr std::uint32_t preamble_bits = 0xd3aa2721;
inline constexpr int preamble_symbols = 32;

/// The pilots tell a receiver which kind of burst it has found.
inline constexpr std::uint32_t voice_pilot_bits = 0x4b1d63a7;
inline constexpr std::uint32_t signalling_pilot_bits = 0xb2b40000;

inline constexpr int crc_bits = 21;

/// The BPSK symbol for one bit of a known word, most significant first. The word repeats.
constexpr float known_symbol(std::uint32_t word, int index) {
  return (word >> (31 - index % 32) & 1) != 0 ? -1.0f : 1.0f;
}

/// Its value is the bits in a symbol.
enum class Modulation { bpsk = 1, qpsk, psk8, qam16 };

inline constexpr std::array<Named<Modulation>, 4> modulation_names{{{"bpsk", Modulation::bpsk},
                                                                    {"qpsk", Modulation::qpsk},
                                                                    {"8psk", Modulation::psk8},
                                                                    {"16qam", Modulation::qam16}}};

/// The size of one kind of burst.
struct BurstFormat {
  int payload_bytes = 0;
  int coded_bits = 0;
  Modulation modulation = Modulation::qpsk;
  /// One pilot follows each run of this many data symbols.
  int pilot_spacing_symbols = 1;
  std::uint32_t pilot_bits = 0;
  /// The length of a plug-in's burst, of which only the payload is known besides.
  std::optional<int> given_symbols;

  constexpr int bits_per_symbol() const { return static_cast<int>(modulation); }
  constexpr int message_bits() const { return 8 * payload_bytes + crc_bits; }
  constexpr int data_symbols() const { return (coded_bits - 1) / bits_per_symbol() + 1; }
  constexpr int pilots() const { return data_symbols() / pilot_spacing_symbols; }
  constexpr int symbols() const {
    return given_symbols.value_or(preamble_symbols + data_symbols() + pilots());
  }
  bool operator==(const BurstFormat&) const = default;
};

enum class PulseShape { root_raised_cosine, kaiser_sinc };

inline constexpr std::array<Named<PulseShape>, 2> pulse_shape_names{
    {{"root-raised-cosine", PulseShape::root_raised_cosine},
     {"kaiser-sinc", PulseShape::kaiser_sinc}}};

/// The only reach at which that pulse has no intersymbol interference.
inline constexpr int kaiser_half_span_symbols = 8;

struct Pulse {
  PulseShape shape = PulseShape::root_raised_cosine;
  /// Even, since the receiver looks at every half symbol.
  int samples_per_symbol = 0;
  /// The pulse reaches this far to each side. Its tails are the burst's ramps.
  int half_span_symbols = 0;
  /// Only of the root-raised cosine.
  double roll_off = 0;

  constexpr int half_span_samples() const { return half_span_symbols * samples_per_symbol; }
  constexpr double symbol_rate_hz() const { return 1.0 * sample_rate_hz / samples_per_symbol; }
  bool operator==(const Pulse&) const = default;
};

class ForeignWaveform;

struct Profile {
  std::string name;
  Pulse pulse;
  BurstFormat voice;
  BurstFormat signalling;
  /// The Es/N0 at which 1% of voice bursts are lost in white noise, as measured.
  double sensitivity_db = 0;
  /// Null for the built-in linear waveform.
  std::shared_ptr<const ForeignWaveform> foreign;

  std::array<std::pair<std::string_view, BurstFormat>, 2> formats() const {
    return {{{"voice", voice}, {"signalling", signalling}}};
  }

  const BurstFormat& format_of(std::size_t payload_bytes) const {
    return static_cast<int>(payload_bytes) == voice.payload_bytes ? voice : signalling;
  }

  const BurstFormat& longer_format() const {
    return signalling.symbols() > voice.symbols() ? signalling : voice;
  }

  /// From the start of the ramp up to the end of the ramp down.
  int burst_samples(const BurstFormat& format) const {
    return format.symbols() * pulse.samples_per_symbol + 2 * pulse.half_span_samples();
  }

  bool operator==(const Profile&) const = default;
};

}  // namespace talkaround::phy
