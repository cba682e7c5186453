#include "phy/modulation/burst_code.hpp"

#include <algorithm>
#include <boost/crc.hpp>

#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

constexpr float qpsk_level = std::numbers::sqrt2_v<float> / 2;

// Shares no factor with any format's length, and spreads a fade over the whole code.
constexpr int interleaver_step = 37;

// Outweighs any received belief, and still leaves room to be summed.
constexpr float certain_zero = 1e30f;

/// CAN FD's polynomial. It starts from all ones, so that the all-zero word is not a valid burst.
std::uint32_t crc_of(std::span<const std::uint8_t> payload) {
  boost::crc_optimal<crc_bits, 0x102899, 0x1fffff> crc;
  crc.process_bytes(payload.data(), payload.size());
  return static_cast<std::uint32_t>(crc.checksum());
}

/// PN9, x^9 + x^5 + 1. It keeps the spectrum flat whatever the payload.
class Scrambler {
 public:
  bool next() {
    const unsigned bit = state_ & 1;
    state_ = state_ >> 1 | (bit ^ (state_ >> 5 & 1)) << 8;
    return bit != 0;
  }

 private:
  unsigned state_ = 0x1ff;
};

}  // namespace

BurstCode::BurstCode(const BurstFormat& format)
    : format_(format), polar_code_(8 * format.payload_bytes + crc_bits, format.coded_bits) {
  for (int index = 0; index < preamble_symbols; ++index) {
    known_symbols_.push_back({index, known_symbol(preamble_bits, index)});
  }
  for (int pilot = 0; pilot < format.pilots(); ++pilot) {
    const int index = preamble_symbols + (pilot + 1) * (pilot_spacing_symbols + 1) - 1;
    known_symbols_.push_back({index, known_symbol(format.pilot_bits, pilot)});
  }
  Scrambler scrambler;
  for (int bit = 0; bit < format.coded_bits; ++bit) {
    const int known_before = preamble_symbols + bit / 2 / pilot_spacing_symbols;
    sent_bits_.push_back({polar_code_.sent_positions[bit * interleaver_step % format.coded_bits],
                          static_cast<std::uint16_t>(2 * known_before + bit),
                          scrambler.next() ? -qpsk_level : qpsk_level});
  }
}

void BurstCode::encode(std::span<const std::uint8_t> payload, std::span<Sample> symbols) const {
  PolarWord word;
  auto position = polar_code_.message_positions.begin();
  const auto put = [&](std::uint32_t value, int bits) {
    while (bits-- > 0) {
      word.put(*position++, (value >> bits & 1) != 0);
    }
  };
  for (const std::uint8_t byte : payload) {
    put(byte, 8);
  }
  put(crc_of(payload), crc_bits);
  encode(word, symbols);
}

void BurstCode::encode(PolarWord word, std::span<Sample> symbols) const {
  word.transform();
  for (const KnownSymbol& known : known_symbols_) {
    symbols[known.index] = known.value;
  }
  // A table, because a branch on random bits is mispredicted half the time.
  constexpr std::array sign_of_bit{1.0f, -1.0f};
  const std::span<float> levels = components(symbols);
  for (const SentBit& sent : sent_bits_) {
    levels[sent.component] =
        sent.level_of_zero * sign_of_bit[static_cast<int>(word[sent.code_position])];
  }
}

void BurstCode::extract_beliefs(std::span<const Sample> matched, std::span<float> beliefs) const {
  std::ranges::fill(beliefs, certain_zero);
  const std::span<const float> levels = components(matched);
  for (const SentBit& sent : sent_bits_) {
    beliefs[sent.code_position] = sent.level_of_zero * levels[sent.component];
  }
}

bool BurstCode::extract_payload(const PolarWord& input, std::span<std::uint8_t> payload) const {
  auto position = polar_code_.message_positions.begin();
  const auto take = [&](int bits) {
    std::uint32_t value = 0;
    while (bits-- > 0) {
      value = 2 * value + static_cast<std::uint32_t>(input[*position++]);
    }
    return value;
  };
  for (std::uint8_t& byte : payload) {
    byte = static_cast<std::uint8_t>(take(8));
  }
  return take(crc_bits) == crc_of(payload);
}

}  // namespace talkaround::phy
