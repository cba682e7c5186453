#pragma once

#include <span>
#include <vector>

#include "core/units.hpp"
#include "phy/code/polar_decoder.hpp"
#include "phy/profile.hpp"

namespace talkaround::phy {

/// How one format's payload becomes symbols: CRC, polar code, interleaver, scrambler,
/// constellation, and the known symbols around them. Their mean power is 1.
class BurstCode {
 public:
  struct KnownSymbol {
    int index;
    float value;
  };

  explicit BurstCode(const BurstFormat& format);

  const BurstFormat& format() const { return format_; }
  const PolarCode& polar_code() const { return polar_code_; }
  /// The preamble, then the pilots.
  std::span<const KnownSymbol> known_symbols() const { return known_symbols_; }

  void encode(std::span<const std::uint8_t> payload, std::span<Sample> symbols) const;
  /// From the transform's input, whether or not its CRC holds.
  void encode(PolarWord word, std::span<Sample> symbols) const;

  /// Beliefs in the code's bits, from a Slicer's in the symbols' bits. Returns the sum of their
  /// sizes.
  int extract_beliefs(std::span<const float> received, std::span<Belief> beliefs);

  /// Reads the payload of the decoder's likeliest path whose CRC holds, if it has one.
  bool extract_payload(PolarDecoder& decoder, std::span<std::uint8_t> payload) const;

 private:
  struct SentBit {
    std::uint16_t code_position;
    std::uint16_t component;  // among the bits of all symbols, the known ones included
    float level_of_zero;
  };

  BurstFormat format_;
  PolarCode polar_code_;
  std::vector<KnownSymbol> known_symbols_;
  std::vector<SentBit> sent_bits_;
  /// One for each bit of the CRC.
  std::vector<ParityCheck> checks_;
  /// For each bit of the symbols: 1, or -1 where it is scrambled, or 0 where it is known.
  std::vector<float> signs_;
  std::vector<float> unscrambled_;
  std::vector<Belief> rounded_;
};

}  // namespace talkaround::phy
