#include "phy/m17/frame.hpp"

#include <algorithm>
#include <boost/endian/conversion.hpp>

namespace talkaround::phy::m17 {
namespace {

constexpr std::array<std::uint8_t, frame_bits / 8> randomiser{
    0xD6, 0xB5, 0xE2, 0x30, 0x82, 0xFF, 0x84, 0x62, 0xBA, 0x4E, 0x96, 0x90, 0xD8, 0x98, 0xDD, 0x5D,
    0x0C, 0xC8, 0x52, 0x43, 0x91, 0x1D, 0xF8, 0x6E, 0x68, 0x2F, 0x35, 0xDA, 0x14, 0xEA, 0xCD, 0x76,
    0x19, 0x8D, 0xD5, 0x80, 0xD1, 0x33, 0x87, 0x13, 0x57, 0x18, 0x2D, 0x29, 0x78, 0xC3};

constexpr int link_words = 4;
constexpr int piece_index_shift = 5;

/// The frame's number, and then its payload.
using Contents = std::array<std::uint8_t, 2 + sizeof(Payload)>;

int random_bit(int position) { return randomiser.at(position / 8) >> (7 - position % 8) & 1; }

/// It is its own inverse.
int interleaved(int position) { return (45 * position + 92 * position * position) % frame_bits; }

Symbols frame_of(Word sync, const Bits& coded) {
  const auto bit = [&](int position) {
    return coded[interleaved(position)] ^ random_bit(position);
  };
  Symbols symbols = symbols_of(sync);
  for (int position = 0; position < frame_bits; position += 2) {
    symbols.at(sync_symbols + position / 2) =
        symbol_levels.at(2 * bit(position) + bit(position + 1));
  }
  return symbols;
}

Beliefs as_coded(const Beliefs& on_air) {
  Beliefs coded{};
  for (int position = 0; position < frame_bits; ++position) {
    coded.at(interleaved(position)) =
        random_bit(position) != 0 ? -on_air.at(position) : on_air.at(position);
  }
  return coded;
}

}  // namespace

Symbols symbols_of(Word repeated) {
  Symbols symbols{};
  for (int index = 0; index < frame_symbols; ++index) {
    const int shift = 2 * (sync_symbols - 1 - index % sync_symbols);
    symbols.at(index) = symbol_levels.at(static_cast<int>(repeated) >> shift & 0b11);
  }
  return symbols;
}

Symbols symbols_of(const LinkSetup& link) {
  return frame_of(Word::link_setup, convolve(link.bytes(), Puncturing::link_setup));
}

Symbols symbols_of(const StreamFrame& frame) {
  const std::uint64_t link_bits = boost::endian::load_big_u40(frame.link_piece.data()) << 8 |
                                  frame.piece_index << piece_index_shift;
  Bits coded;
  for (int word = link_words - 1; word >= 0; --word) {
    const std::uint32_t bits = golay_word_of(link_bits >> golay_data_bits * word & 0xFFF);
    for (int bit = golay_word_bits - 1; bit >= 0; --bit) {
      coded.push_back(bits >> bit & 1);
    }
  }
  Contents contents{};
  boost::endian::store_big_u16(
      contents.data(),
      static_cast<std::uint16_t>(frame.number + (frame.is_last ? frame_numbers : 0)));
  std::ranges::copy(frame.payload, &contents[2]);
  std::ranges::copy(convolve(contents, Puncturing::stream), std::back_inserter(coded));
  return frame_of(Word::stream, coded);
}

bool bit_in(const Symbols& symbols, int position) {
  const int level = symbols.at(sync_symbols + position / 2);
  return position % 2 == 0 ? level < 0 : std::abs(level) == 3;
}

std::optional<LinkSetup> decode_link_setup(const Beliefs& beliefs) {
  LinkSetupBytes bytes{};
  deconvolve(as_coded(beliefs), Puncturing::link_setup, bytes);
  return LinkSetup::parse(bytes);
}

StreamFrame decode_stream_frame(const Beliefs& beliefs) {
  const Beliefs coded = as_coded(beliefs);
  std::span<const Belief> rest = coded;
  std::uint64_t link_bits = 0;
  for (int word = 0; word < link_words; ++word, rest = rest.subspan(golay_word_bits)) {
    link_bits = link_bits << golay_data_bits | likeliest_golay_data(rest.first<golay_word_bits>());
  }
  Contents contents{};
  deconvolve(rest, Puncturing::stream, contents);
  const int number = boost::endian::load_big_u16(contents.data());
  StreamFrame frame{.piece_index = static_cast<int>(link_bits >> piece_index_shift & 0b111),
                    .number = number % frame_numbers,
                    .is_last = number >= frame_numbers};
  boost::endian::store_big_u40(frame.link_piece.data(), link_bits >> 8);
  std::copy_n(&contents[2], frame.payload.size(), frame.payload.begin());
  return frame;
}

double doubt_of(const Symbols& symbols, const Beliefs& beliefs) {
  double against = 0;
  double all = 0;
  for (int position = 0; position < frame_bits; ++position) {
    const Belief belief = beliefs.at(position);
    against += std::max<Belief>(bit_in(symbols, position) ? belief : -belief, 0);
    all += std::abs(belief);
  }
  return all > 0 ? against / all : 1;
}

}  // namespace talkaround::phy::m17
