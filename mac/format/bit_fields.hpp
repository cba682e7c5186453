#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "mac/format/messages.hpp"

namespace talkaround::mac {

/// How many of a field's remaining bits lie in the byte at this position, and how many of that
/// byte's bits follow them.
inline std::pair<int, int> piece_at(std::size_t position, int bits) {
  const int room = 8 - static_cast<int>(position % 8);
  return {std::min(bits, room), std::max(room - bits, 0)};
}

// A layout is written once, as a function that is given either of these two classes.

/// Packs fields, most significant bit first.
class FieldWriter {
 public:
  FieldWriter() { bytes_.reserve(usual_bytes); }

  template <typename Value>
  void field(const Value& value, int bits) {
    bytes_.resize((position_ + bits + 7) / 8);
    while (bits > 0) {
      const auto [taken, left_in_byte] = piece_at(position_, bits);
      bits -= taken;
      const std::uint64_t piece = static_cast<std::uint64_t>(value) >> bits & ((1U << taken) - 1);
      bytes_[position_ / 8] |= static_cast<std::uint8_t>(piece << left_in_byte);
      position_ += taken;
    }
  }

  /// The fields so far, filled up with zeros.
  Bytes padded_to(std::size_t byte_count) const {
    Bytes padded = bytes_;
    padded.resize(byte_count);
    return padded;
  }

  std::size_t position() const { return position_; }

 private:
  static constexpr std::size_t usual_bytes = 16;

  Bytes bytes_;
  std::size_t position_ = 0;
};

/// Unpacks fields. The caller has checked that there are enough bytes.
class FieldReader {
 public:
  explicit FieldReader(std::span<const std::uint8_t> bytes) : bytes_(bytes) {}

  template <typename Value>
  void field(Value& value, int bits) {
    std::uint64_t read = 0;
    while (bits > 0) {
      const auto [taken, left_in_byte] = piece_at(position_, bits);
      read = read << taken | (bytes_[position_ / 8] >> left_in_byte & ((1U << taken) - 1));
      bits -= taken;
      position_ += taken;
    }
    value = static_cast<Value>(read);
  }

  std::size_t position() const { return position_; }

 private:
  std::span<const std::uint8_t> bytes_;
  std::size_t position_ = 0;
};

/// A flag, and then the value's fields only if it is there.
template <typename Value>
void optional_field(auto& fields, std::optional<Value>& value, const auto& lay_out_value) {
  bool is_given = value.has_value();
  fields.field(is_given, 1);
  if (is_given) {
    lay_out_value(value.emplace(value.value_or(Value())));
  }
}

inline constexpr int decibel_bits = 10;

/// Carries a margin or a relay value in steps of 0.1 dB, in whichever direction `fields` works.
template <typename Fields>
void value_field(Fields& fields, double& value_db) {
  auto steps =
      std::lround(10 * (std::clamp(value_db, lowest_value_db, highest_value_db) - lowest_value_db));
  fields.field(steps, decibel_bits);
  value_db = rounded(lowest_value_db + static_cast<double>(steps) / 10, 1);
}

}  // namespace talkaround::mac
