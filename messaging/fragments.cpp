#include "messaging/fragments.hpp"

#include <algorithm>

namespace talkaround::messaging {
namespace {

/// GF(256), with the polynomial 0x11d and the generator 2. Adding is exclusive-or.
struct GaloisField {
  static constexpr int order = 255;

  constexpr GaloisField() {
    for (int exponent = 0, value = 1; exponent < order; ++exponent) {
      powers.at(exponent) = static_cast<std::uint8_t>(value);
      logarithms.at(value) = exponent;
      value = value << 1 ^ (value >= 0x80 ? 0x11d : 0);
    }
  }

  std::array<std::uint8_t, order> powers{};
  std::array<int, order + 1> logarithms{};
};

constexpr GaloisField field;

/// By Lagrange's formula. No two points share an index.
mac::Fragment::Data interpolate(std::span<const mac::Fragment> points, int index) {
  if (const auto known = std::ranges::find(points, index, &mac::Fragment::index);
      known != points.end()) {
    return known->data;
  }
  mac::Fragment::Data sum{};
  for (const mac::Fragment& point : points) {
    int weight = 0;
    for (const mac::Fragment& other : points) {
      if (other.index != point.index) {
        weight += field.logarithms[index ^ other.index] + GaloisField::order -
                  field.logarithms[point.index ^ other.index];
      }
    }
    for (std::size_t byte = 0; byte < sum.size(); ++byte) {
      if (point.data[byte] != 0) {
        sum[byte] ^=
            field.powers[(weight + field.logarithms[point.data[byte]]) % GaloisField::order];
      }
    }
  }
  return sum;
}

}  // namespace

mac::Fragment::Data data_of(const mac::Packed& whole, int index) {
  std::vector<mac::Fragment> points(whole.fragment_count());
  for (int each = 0; each < std::ssize(points); ++each) {
    points[each].index = each;
    std::copy_n(&whole.bytes[each * sizeof(mac::Fragment::Data)], sizeof(mac::Fragment::Data),
                points[each].data.begin());
  }
  return interpolate(points, index);
}

// The length is not sent, so each is tried on the newest fragments, and the hash decides.
std::optional<mac::Packed> Assembly::add(const mac::Fragment& fragment) {
  std::erase_if(fragments_,
                [&](const mac::Fragment& each) { return each.index == fragment.index; });
  fragments_.insert(fragments_.begin(), fragment);
  for (int count = 1; count <= held(); ++count) {
    Bytes bytes;
    for (int index = 0; index < count; ++index) {
      std::ranges::copy(interpolate(std::span(fragments_).first(count), index),
                        std::back_inserter(bytes));
    }
    if (std::optional<mac::Packed> whole = mac::verify(std::move(bytes), fragment.stream)) {
      fragments_.clear();
      return whole;
    }
  }
  return std::nullopt;
}

}  // namespace talkaround::messaging
