#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "mac/messages.hpp"

namespace talkaround::mac {

// A layout is written once, as a function that is given either of these two classes.

/// Packs fields, most significant bit first.
class FieldWriter {
 public:
  template <typename Value>
  void field(const Value& value, int bits) {
    while (bits-- > 0) {
      bytes_.resize(position_ / 8 + 1);
      const auto bit = static_cast<unsigned>(static_cast<std::uint64_t>(value) >> bits & 1);
      bytes_.back() |= static_cast<std::uint8_t>(bit << (7 - position_++ % 8));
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
    for (; bits > 0; --bits, ++position_) {
      read = 2 * read + (bytes_[position_ / 8] >> (7 - position_ % 8) & 1);
    }
    value = static_cast<Value>(read);
  }

  std::size_t position() const { return position_; }

 private:
  std::span<const std::uint8_t> bytes_;
  std::size_t position_ = 0;
};

/// Carries a margin or a relay value in steps of 0.1 dB, in whichever direction `fields` works.
template <typename Fields>
void value_field(Fields& fields, double& value_db) {
  auto steps =
      std::lround(10 * (std::clamp(value_db, lowest_value_db, highest_value_db) - lowest_value_db));
  fields.field(steps, 10);
  value_db = rounded(lowest_value_db + static_cast<double>(steps) / 10, 1);
}

}  // namespace talkaround::mac
