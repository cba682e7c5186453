#include <algorithm>

#include "phy/m17/stream.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace talkaround::fuzz {
namespace {

using namespace phy::m17;

/// Chance never passes the codes, so most inputs are coded first.
Beliefs sure_of(const Symbols& symbols) {
  Beliefs beliefs{};
  for (int position = 0; position < frame_bits; ++position) {
    beliefs.at(position) = bit_in(symbols, position) ? -1 : 1;
  }
  return beliefs;
}

}  // namespace

// Each record is a byte that says what comes next, and 30 that fill it.
void try_input(std::span<const std::uint8_t> bytes) {
  if (const std::optional<Address> address = address_of(as_text(bytes))) {
    require(address_of(callsign_of(*address)) == address);
  }
  const auto check = [](const phy::narrowband::Reception& reception) {
    require(!reception.source.empty() && reception.first <= reception.end &&
            std::ranges::all_of(reception.source + reception.destination,
                                [](char letter) { return letter >= ' ' && letter <= 'Z'; }));
  };
  Stream stream({[&](const auto& reception, SampleIndex /*first*/, const auto& /*payload*/) {
                   check(reception);
                   require(reception.other_content.empty());
                 },
                 check});
  constexpr std::size_t record_bytes = 1 + sizeof(LinkSetupBytes);
  constexpr std::size_t most_records = 24;
  bytes = bytes.first(std::min(bytes.size(), most_records * record_bytes));
  for (Arrival arrival; bytes.size() >= record_bytes; bytes = bytes.subspan(record_bytes)) {
    arrival.first += frame_duration / sample_period;
    const int kind = bytes[0];
    LinkSetupBytes fill{};
    std::copy_n(&bytes[1], fill.size(), fill.begin());
    Beliefs beliefs{};
    if (kind % 4 == 0) {
      const std::uint16_t crc = crc_of(std::span(fill).first(28));
      fill[28] = static_cast<std::uint8_t>(crc >> 8);
      fill[29] = static_cast<std::uint8_t>(crc);
      const LinkSetup link = LinkSetup::parse(fill).value();
      beliefs = sure_of(symbols_of(link));
      require(decode_link_setup(beliefs) == link);
    } else if (kind % 4 == 1) {
      for (int position = 0; position < frame_bits; ++position) {
        beliefs.at(position) = static_cast<std::int8_t>(bytes[position % bytes.size()]);
      }
    } else {
      StreamFrame frame{{}, fill[0] % 8, (fill[1] << 8 | fill[2]) % frame_numbers, fill[3] == 1};
      std::copy_n(&fill[4], frame.link_piece.size(), frame.link_piece.begin());
      beliefs = sure_of(symbols_of(frame));
      require(decode_stream_frame(beliefs) == frame);
    }
    if (stream.is_open() && (kind & 4) != 0) {
      stream.handle_due(arrival, beliefs);
    } else {
      stream.handle_found(arrival, kind % 4 == 0 ? Word::link_setup : Word::stream, beliefs);
    }
  }
  stream.close();
}

}  // namespace talkaround::fuzz
