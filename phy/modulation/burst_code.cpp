#include "phy/modulation/burst_code.hpp"

#include <algorithm>
#include <boost/crc.hpp>
#include <numeric>

#include "phy/modulation/constellation.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

constexpr float qpsk_level = std::numbers::sqrt2_v<float> / 2;

/// It spreads a fade over the whole code, and must share no factor with its length.
int interleaver_step_for(int coded_bits) {
  int step = 37;
  while (std::gcd(step, coded_bits) != 1) {
    ++step;
  }
  return step;
}

// Leaves room under `certain_zero` for each of the longest code's beliefs to be rounded up.
constexpr float most_summed_beliefs = certain_zero - longest_code_bits / 2.0f - 1;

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
    : format_(format),
      polar_code_(format.message_bits(), format.coded_bits),
      signs_(format.symbols() * format.bits_per_symbol()),
      unscrambled_(signs_.size()),
      rounded_(signs_.size()) {
  for (int index = 0; index < preamble_symbols; ++index) {
    known_symbols_.push_back({index, known_symbol(preamble_bits, index)});
  }
  for (int pilot = 0; pilot < format.pilots(); ++pilot) {
    const int index = preamble_symbols + (pilot + 1) * (format.pilot_spacing_symbols + 1) - 1;
    known_symbols_.push_back({index, known_symbol(format.pilot_bits, pilot)});
  }
  Scrambler scrambler;
  const int interleaver_step = interleaver_step_for(format.coded_bits);
  const int bits = format.bits_per_symbol();
  for (int bit = 0; bit < format.coded_bits; ++bit) {
    const int known_before = preamble_symbols + bit / bits / format.pilot_spacing_symbols;
    sent_bits_.push_back({polar_code_.sent_positions[bit * interleaver_step % format.coded_bits],
                          static_cast<std::uint16_t>(bits * known_before + bit),
                          scrambler.next() ? -qpsk_level : qpsk_level});
    signs_[sent_bits_.back().component] = std::copysign(1.0f, sent_bits_.back().level_of_zero);
  }
  // Each bit of the payload flips the same bits of the CRC, whatever the others are.
  Bytes payload(format.payload_bytes);
  const std::uint32_t crc_of_zeros = crc_of(payload);
  for (int check = 0; check < crc_bits; ++check) {
    checks_.push_back(
        {std::vector<Piece>(polar_code_.length / piece_bits), (crc_of_zeros >> check & 1) != 0});
  }
  for (int bit = 0; bit < format.message_bits(); ++bit) {
    std::uint32_t flipped = 0;
    if (bit < 8 * format.payload_bytes) {
      payload[bit / 8] = static_cast<std::uint8_t>(0x80 >> bit % 8);
      flipped = crc_of(payload) ^ crc_of_zeros;
      payload[bit / 8] = 0;
    } else {
      flipped = 1U << (format.message_bits() - 1 - bit);
    }
    const int position = polar_code_.message_positions[bit];
    for (int check = 0; check < crc_bits; ++check) {
      Piece& mask = checks_[check].mask[position / piece_bits];
      mask = static_cast<Piece>(mask | (flipped >> check & 1) << position % piece_bits);
    }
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
  word.transform(polar_code_.length);
  for (const KnownSymbol& known : known_symbols_) {
    symbols[known.index] = known.value;
  }
  if (format_.modulation != Modulation::qpsk) {
    const int bits = format_.bits_per_symbol();
    for (std::size_t first = 0; first < sent_bits_.size(); first += bits) {
      std::size_t label = 0;
      // Zeros fill the last symbol.
      for (std::size_t bit = first; bit < first + bits; ++bit) {
        const bool is_one = bit < sent_bits_.size() && word[sent_bits_[bit].code_position] !=
                                                           (sent_bits_[bit].level_of_zero < 0);
        label = 2 * label + static_cast<std::size_t>(is_one);
      }
      symbols[sent_bits_[first].component / bits] = constellation_of(format_.modulation)[label];
    }
    return;
  }
  // A table, because a branch on random bits is mispredicted half the time.
  constexpr std::array sign_of_bit{1.0f, -1.0f};
  const std::span<float> levels = components(symbols);
  for (const SentBit& sent : sent_bits_) {
    levels[sent.component] =
        sent.level_of_zero * sign_of_bit[static_cast<int>(word[sent.code_position])];
  }
}

int BurstCode::extract_beliefs(std::span<const float> received, std::span<Belief> beliefs) {
  multiply(received, signs_, unscrambled_);
  float squares = 0;
  volk_32f_x2_dot_prod_32f_u(&squares, unscrambled_.data(), unscrambled_.data(), points(received));
  // The sum of their sizes is no more than this root.
  const float root =
      std::sqrt(squares + least_energy) * std::sqrt(static_cast<float>(format_.coded_bits));
  volk_32f_s32f_convert_16i_u(rounded_.data(), unscrambled_.data(), most_summed_beliefs / root,
                              points(received));
  std::ranges::fill(beliefs, certain_zero);
  for (const SentBit& sent : sent_bits_) {
    beliefs[sent.code_position] = rounded_[sent.component];
  }
  return std::transform_reduce(rounded_.begin(), rounded_.end(), 0, std::plus(),
                               [](Belief each) { return std::abs(each); });
}

bool BurstCode::extract_payload(PolarDecoder& decoder, std::span<std::uint8_t> payload) const {
  const std::optional<int> path = decoder.likeliest_that_passes(checks_);
  if (!path) {
    return false;
  }
  const PolarWord& input = decoder.input_word(*path);
  auto position = polar_code_.message_positions.begin();
  for (std::uint8_t& byte : payload) {
    unsigned bits = 0;
    for (int bit = 0; bit < 8; ++bit) {
      bits = 2 * bits + static_cast<unsigned>(input[*position++]);
    }
    byte = static_cast<std::uint8_t>(bits);
  }
  return true;
}

}  // namespace talkaround::phy
