#pragma once

#include <span>

#include "core/units.hpp"

// liquid-dsp has neither this convolutional code nor this layout of the Golay code.
namespace talkaround::phy::m17 {

/// One to an element.
using Bits = std::vector<std::uint8_t>;

/// A log-likelihood ratio on any scale, positive for a zero bit.
using Belief = float;

/// Which of the convolutional code's bits are sent.
enum class Puncturing { link_setup, stream };

/// Rate 1/2 with a constraint length of 5, flushed and punctured.
Bits convolve(std::span<const std::uint8_t> bytes, Puncturing puncturing);
/// Fills `bytes` with the likeliest message.
void deconvolve(std::span<const Belief> beliefs, Puncturing puncturing,
                std::span<std::uint8_t> bytes);

inline constexpr int golay_data_bits = 12;
inline constexpr int golay_word_bits = 24;

/// The data, and then its check bits.
std::uint32_t golay_word_of(std::uint32_t data);
std::uint32_t likeliest_golay_data(std::span<const Belief, golay_word_bits> beliefs);

}  // namespace talkaround::phy::m17
