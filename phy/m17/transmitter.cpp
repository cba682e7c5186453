#include "phy/m17/transmitter.hpp"

#include <algorithm>
#include <numeric>

#include "phy/m17/pulse.hpp"

namespace talkaround::phy::m17 {

Transmitter::Transmitter(const LinkSetup& link)
    : link_(link),
      pulse_(symbol_rate_hz, sample_rate_hz,
             frequency_pulse(sample_rate_hz / std::gcd(sample_rate_hz, symbol_rate_hz))) {}

std::span<const Sample> Transmitter::send(const Payload& payload, bool is_last) {
  std::vector<float> deviations_hz;
  const auto add = [&](const Symbols& symbols) {
    for (const int level : symbols) {
      deviations_hz.push_back(static_cast<float>(level) * inner_deviation_hz);
    }
  };
  if (frames_ == 0) {
    add(symbols_of(Word::preamble));
    add(symbols_of(link_));
  }
  StreamFrame frame{.piece_index = static_cast<int>(frames_ % link_pieces),
                    .number = static_cast<int>(frames_ % frame_numbers),
                    .is_last = is_last,
                    .payload = payload};
  std::copy_n(link_.bytes().begin() + frame.piece_index * std::ssize(frame.link_piece),
              frame.link_piece.size(), frame.link_piece.begin());
  add(symbols_of(frame));
  ++frames_;
  if (is_last) {
    add(symbols_of(Word::end));
    deviations_hz.resize(deviations_hz.size() + 2 * pulse_reach_symbols);
  }
  return oscillator_.modulate(pulse_.process(deviations_hz), is_last);
}

}  // namespace talkaround::phy::m17
