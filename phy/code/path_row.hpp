// Highway includes this once for each instruction set, so it has a guard that toggles.
#if defined(TALKAROUND_PATH_ROW) == defined(HWY_TARGET_TOGGLE)
#ifdef TALKAROUND_PATH_ROW
#undef TALKAROUND_PATH_ROW
#else
#define TALKAROUND_PATH_ROW
#endif

#include <hwy/highway.h>

#include <array>
#include <bit>

#include "core/vector_loop.hpp"
#include "phy/code/polar_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace talkaround::phy::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using talkaround::HWY_NAMESPACE::Several;

/// So many values of 16 bits, in as few vectors as hold them. Sums saturate. A comparison gives -1
/// where it holds, and otherwise 0.
template <int Size>
struct Row {
  using Tag = hn::CappedTag<std::int16_t, Size>;
  using Vector = hn::Vec<Tag>;
  static constexpr int lanes = MaxLanes(Tag());
  static constexpr int vectors = Size / lanes;

  Several<Vector, vectors> parts;

  HWY_INLINE Row() {}  // NOLINT(modernize-use-equals-default): as for Several

  /// Of what `part` gives for the index of each vector.
  static HWY_INLINE Row made(auto part) {
    Row row;
    for (int index = 0; index < vectors; ++index) {
      row.parts[index] = part(index);
    }
    return row;
  }
  static HWY_INLINE Row all(int value) {
    return made([=](int) HWY_ATTR { return Set(Tag(), static_cast<std::int16_t>(value)); });
  }
  static HWY_INLINE Row counting() {
    return made([](int i) HWY_ATTR { return Iota(Tag(), static_cast<std::int16_t>(i * lanes)); });
  }
  static HWY_INLINE Row at(const std::int16_t* values) {
    return made([=](int i) HWY_ATTR { return LoadU(Tag(), values + i * lanes); });
  }
  HWY_INLINE void store(std::int16_t* values) const {
    for (int index = 0; index < vectors; ++index) {
      StoreU(parts[index], Tag(), values + index * lanes);
    }
  }

  HWY_INLINE Row with(const Row& other, auto operation) const {
    return made([&](int i) HWY_ATTR { return operation(parts[i], other.parts[i]); });
  }
  HWY_INLINE Row operator+(const Row& other) const {
    return with(other, [](auto a, auto b) HWY_ATTR { return SaturatedAdd(a, b); });
  }
  HWY_INLINE Row operator-(const Row& other) const {
    return with(other, [](auto a, auto b) HWY_ATTR { return SaturatedSub(a, b); });
  }
  HWY_INLINE Row operator-() const { return all(0) - *this; }
  HWY_INLINE Row operator^(const Row& other) const {
    return with(other, [](auto a, auto b) HWY_ATTR { return Xor(a, b); });
  }
  HWY_INLINE Row operator&(const Row& other) const {
    return with(other, [](auto a, auto b) HWY_ATTR { return And(a, b); });
  }
  HWY_INLINE Row min(const Row& other) const {
    return with(other, [](auto a, auto b) HWY_ATTR { return Min(a, b); });
  }
  HWY_INLINE Row max(const Row& other) const {
    return with(other, [](auto a, auto b) HWY_ATTR { return Max(a, b); });
  }
  HWY_INLINE Row equals(const Row& other) const {
    return with(other, [](auto a, auto b) HWY_ATTR { return VecFromMask(Tag(), Eq(a, b)); });
  }
  HWY_INLINE Row is_negative() const {
    return made([&](int i) HWY_ATTR { return hn::ShiftRight<15>(parts[i]); });
  }
  /// Zeros move in.
  template <int Bits>
  HWY_INLINE Row shifted_up() const {
    return made([&](int i) HWY_ATTR { return hn::ShiftLeft<Bits>(parts[i]); });
  }
  template <int Bits>
  HWY_INLINE Row shifted_down() const {
    return made([&](int i) HWY_ATTR {
      return BitCast(Tag(), hn::ShiftRight<Bits>(BitCast(hn::RebindToUnsigned<Tag>(), parts[i])));
    });
  }
  /// `chosen` where this comparison holds, and elsewhere `other`.
  HWY_INLINE Row choose(const Row& chosen, const Row& other) const {
    return other ^ (*this & (chosen ^ other));
  }

  HWY_INLINE int highest() const {
    Vector most = parts[0];
    for (int index = 1; index < vectors; ++index) {
      most = Max(most, parts[index]);
    }
    return GetLane(MaxOfLanes(Tag(), most));
  }

  /// A bit for each value that is under the other row's.
  HWY_INLINE std::uint32_t under(const Row& other) const {
    std::uint32_t all_bits = 0;
    for (int index = 0; index < vectors; ++index) {
      std::array<std::uint8_t, 8> bits{};
      StoreMaskBits(Tag(), Lt(parts[index], other.parts[index]), bits.data());
      all_bits |= static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(bits)) << index * lanes;
    }
    return all_bits;
  }
};

/// Gives each place of a row the value that was at the place which `origins` names there.
template <int Size>
class Reordering {
 public:
  using Values = Row<Size>;

#if HWY_TARGET == HWY_SCALAR
  explicit Reordering(const Values& origins) : origins_(origins) {}

  Values operator()(const std::int16_t* row) const {
    return Values::made([&](int i) { return Set(Tag(), row[GetLane(origins_.parts[i])]); });
  }
#else
  // Bytes can be looked up only within a block of 16, and an index with its top bit set gives zero.
  HWY_INLINE explicit Reordering(const Values& origins) : origins_(origins) {
    const Values within = (origins & Values::all(block_lanes - 1)).template shifted_up<1>();
    const Values bytes = within ^ within.template shifted_up<8>() ^ Values::all(0x0100);
    for (int block = 0; block < blocks; ++block) {
      bytes_[block] = (origins & Values::all(-block_lanes))
                          .equals(Values::all(block * block_lanes))
                          .choose(bytes, Values::all(-1));
    }
  }

  HWY_INLINE Values operator()(const std::int16_t* row) const {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    // Highway 1.0 has no name for this instruction.
    if constexpr (Size == 32) {
      return Values::made([&](int) HWY_ATTR {
        return hn::Vec<Tag>{_mm512_permutexvar_epi16(origins_.parts[0].raw, LoadU(Tag(), row).raw)};
      });
    }
#endif
    return Values::made([&](int i) HWY_ATTR {
      auto found = Zero(Tag());
      for (int block = 0; block < blocks; ++block) {
        found = Or(found, TableLookupBytesOr0(LoadDup128(Tag(), row + block * block_lanes),
                                              bytes_[block].parts[i]));
      }
      return found;
    });
  }
#endif

  HWY_INLINE Values operator()(const Values& row) const {
    HWY_ALIGN std::array<std::int16_t, Size> stored;
    row.store(stored.data());
    return (*this)(stored.data());
  }

 private:
  using Tag = typename Values::Tag;
  static constexpr int block_lanes = 8;
  static constexpr int blocks = Size / block_lanes;

  Values origins_;
  Several<Values, blocks> bytes_;
};

}  // namespace talkaround::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
