#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace talkaround::phy {

inline constexpr int longest_code_bits = 4096;

/// The bits on either side of the polar transform.
class PolarWord {
 public:
  bool operator[](int position) const { return (limbs_[position / 64] >> position % 64 & 1) != 0; }

  /// Sets a bit that is still zero.
  void put(int position, bool bit) {
    limbs_[position / 64] |= static_cast<std::uint64_t>(bit) << position % 64;
  }

  /// Sets the 64 bits from 64 times `limb` on.
  void set_limb(std::size_t limb, std::uint64_t bits) { limbs_[limb] = bits; }

  /// Turns message bits into code bits, and code bits back into message bits.
  void transform(int length);

 private:
  std::array<std::uint64_t, longest_code_bits / 64> limbs_{};
};

/// Which inputs of a shortened polar code carry the message, and which outputs are sent.
struct PolarCode {
  PolarCode(int message_bits, int coded_bits);

  /// The power of two that the code is shortened from.
  int length;
  /// Both ascend. Every other input is zero, and so is every other output.
  std::vector<std::uint16_t> message_positions;
  std::vector<std::uint16_t> sent_positions;
};

}  // namespace talkaround::phy
