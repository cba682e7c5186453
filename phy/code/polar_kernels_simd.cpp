// Highway compiles this file once for each instruction set and picks one when the program runs.
#include "phy/code/polar_kernels.hpp"

#include <algorithm>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/code/polar_kernels_simd.cpp"
// clang-format off
#include <hwy/foreach_target.h>
#include "phy/code/path_row.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace talkaround::phy::HWY_NAMESPACE {
namespace {

/// The min-sum belief in the exclusive-or of two bits.
template <int Size>
HWY_INLINE Row<Size> believe_xor(const Row<Size>& first, const Row<Size>& second) {
  return first.min(second).max(-first.max(second));
}

/// The belief in the second of two bits, given where their exclusive-or is one.
template <int Size>
HWY_INLINE Row<Size> believe_second(const Row<Size>& first, const Row<Size>& second,
                                    const Row<Size>& differ) {
  return second + ((first ^ differ) - differ);
}

constexpr int ones(int bits) { return static_cast<Piece>((1U << bits) - 1); }

/// Follows one path, with the bits of a part side by side in a row.
class OnePath {
 public:
  explicit OnePath(const PolarJob& job) : job_(job) {}

  /// Writes the part's code bits. Its halves keep their beliefs from `below` on.
  void decode(int part, int bits, const Belief* beliefs, Belief* below, Piece* pieces) const {
    using Values = Row<piece_bits>;
    const int count = bits / piece_bits;
    if (job_.shapes[part] == PartShape::zeros) {
      std::fill_n(pieces, count, 0);
      return;
    }
    if (count == 1 || job_.shapes[part] == PartShape::anything) {
      for (int index = 0; index < count; ++index) {
        pieces[index] =
            static_cast<Piece>(decode_piece<piece_bits>(part, beliefs + index * piece_bits));
      }
      return;
    }
    const int half = bits / 2;
    for (int bit = 0; bit < half; bit += piece_bits) {
      believe_xor(Values::at(beliefs + bit), Values::at(beliefs + half + bit)).store(below + bit);
    }
    decode(2 * part, half, below, below + half, pieces);
    for (int bit = 0; bit < half; bit += piece_bits) {
      believe_second(Values::at(beliefs + bit), Values::at(beliefs + half + bit),
                     spread<piece_bits>(pieces[bit / piece_bits]))
          .store(below + bit);
    }
    decode(2 * part + 1, half, below, below + half, pieces + count / 2);
    for (int index = 0; index < count / 2; ++index) {
      pieces[index] ^= pieces[count / 2 + index];
    }
  }

 private:
  template <int Bits>
  static HWY_INLINE Row<Bits> spread(int word) {
    static constexpr auto places = [] {
      std::array<Piece, piece_bits> each{};
      std::ranges::generate(each, [bit = 0]() mutable { return static_cast<Piece>(1U << bit++); });
      return each;
    }();
    return (Row<Bits>::all(word) & Row<Bits>::at(places.data()))
        .equals(Row<Bits>::at(places.data()));
  }

  template <int Bits>
  int decode_piece(int part, const Belief* beliefs) const {
    const PartShape shape = job_.shapes[part];
    if (shape == PartShape::zeros) {
      return 0;
    }
    if (shape == PartShape::repetition) {
      return std::accumulate(beliefs, beliefs + Bits, 0) < 0 ? ones(Bits) : 0;
    }
    if constexpr (Bits > 2) {
      if (shape == PartShape::other) {
        using Half = Row<Bits / 2>;
        const Half first = Half::at(beliefs);
        const Half second = Half::at(beliefs + Bits / 2);
        std::array<Belief, Bits / 2> below;
        believe_xor(first, second).store(below.data());
        const int xors = decode_piece<Bits / 2>(2 * part, below.data());
        believe_second(first, second, spread<Bits / 2>(xors)).store(below.data());
        const int seconds = decode_piece<Bits / 2>(2 * part + 1, below.data());
        return (xors ^ seconds) | seconds << Bits / 2;
      }
    }
    const Row<Bits> values = Row<Bits>::at(beliefs);
    std::uint32_t word = values.under(Row<Bits>::all(0));
    if (shape == PartShape::even_parity && std::popcount(word) % 2 != 0) {
      const Row<Bits> doubts = values.min(-values);
      word ^= 1U << std::countr_one(doubts.under(Row<Bits>::all(doubts.highest())));
    }
    return static_cast<int>(word);
  }

  const PolarJob& job_;
};

/// Follows a list of paths, side by side in a row. No beliefs are moved when paths change places:
/// each is read through the places that its path has had since it was written.
template <int Paths>
class PathList {
 public:
  using Values = Row<Paths>;

  explicit PathList(const PolarJob& job)
      : job_(job),
        penalties_(Values::counting()
                       .equals(Values::all(0))
                       .choose(Values::all(0), Values::all(certain_zero))) {}

  void decode(Belief* scratch) {
    const Belief* beliefs = job_.beliefs.data();
    const auto shared = [beliefs](int bit, const auto&... /*reordering*/)
                            HWY_ATTR { return Values::all(beliefs[bit]); };
    decode_halves(1, static_cast<int>(job_.beliefs.size()), shared, scratch, job_.inputs.data());
    penalties_.store(job_.penalties.data());
  }

 private:
  /// A part's code bits, and the place that each path had before it.
  struct Decided {
    Values origins;
    Values word;
  };

  /// The three functions for parts longer than a piece write its code bits, and return the origins.
  Values decode_part(int part, int bits, Belief* beliefs, Piece* pieces) {
    if (bits == piece_bits) {
      const Decided decided = decode_piece<piece_bits>(part, beliefs);
      decided.word.store(pieces);
      return decided.origins;
    }
    if (job_.shapes[part] == PartShape::zeros) {
      penalties_ = penalties_ + against_zeros(beliefs, bits);
      std::fill_n(pieces, bits / piece_bits * Paths, 0);
      return Values::counting();
    }
    const auto own = [beliefs](int bit, const auto&... reordering) HWY_ATTR {
      if constexpr (sizeof...(reordering) == 0) {
        return Values::at(beliefs + bit * Paths);
      } else {
        return (reordering(beliefs + bit * Paths), ...);
      }
    };
    return decode_halves(part, bits, own, beliefs + bits * Paths, pieces);
  }

  Values decode_halves(int part, int bits, auto belief_in, Belief* below, Piece* pieces) {
    const int half = bits / 2;
    for (int bit = 0; bit < half; ++bit) {
      believe_xor(belief_in(bit), belief_in(half + bit)).store(below + bit * Paths);
    }
    const Values first_origins = decode_part(2 * part, half, below, pieces);
    const Reordering<Paths> since_first(first_origins);
    for (int start = 0; start < half; start += piece_bits) {
      Values xors = Values::at(pieces + start / piece_bits * Paths);
      for (int bit = start + piece_bits - 1; bit >= start; --bit) {
        believe_second(belief_in(bit, since_first), belief_in(half + bit, since_first),
                       xors.is_negative())
            .store(below + bit * Paths);
        xors = xors.template shifted_up<1>();
      }
    }
    Piece* const seconds = pieces + half / piece_bits * Paths;
    const Reordering<Paths> since_second(decode_part(2 * part + 1, half, below, seconds));
    for (int at = 0; pieces + at != seconds; at += Paths) {
      (since_second(pieces + at) ^ Values::at(seconds + at)).store(pieces + at);
    }
    return since_second(first_origins);
  }

  template <int Bits>
  Decided decode_piece(int part, Belief* beliefs) {
    const PartShape shape = job_.shapes[part];
    if (shape == PartShape::zeros) {
      penalties_ = penalties_ + against_zeros(beliefs, Bits);
      return {Values::counting(), Values::all(0)};
    }
    if constexpr (Bits > 1) {
      if (shape == PartShape::anything) {
        if (const Decided likelier = take_likelier<Bits>(beliefs); is_settled<Bits>(beliefs)) {
          return likelier;
        }
      }
      if (shape != PartShape::repetition) {
        return decode_piece_halves<Bits / 2>(part, beliefs);
      }
    }
    return decode_repetition(beliefs, Bits);
  }

  template <int Half>
  HWY_INLINE Decided decode_piece_halves(int part, Belief* beliefs) {
    const Belief* const seconds = beliefs + Half * Paths;
    Belief* const below = beliefs + 2 * Half * Paths;
    for (int at = 0; at < Half * Paths; at += Paths) {
      believe_xor(Values::at(beliefs + at), Values::at(seconds + at)).store(below + at);
    }
    const Decided first = decode_piece<Half>(2 * part, below);
    const Reordering<Paths> since_first(first.origins);
    Values xors = first.word.template shifted_up<piece_bits - Half>();
    for (int at = (Half - 1) * Paths; at >= 0; at -= Paths) {
      believe_second(since_first(beliefs + at), since_first(seconds + at), xors.is_negative())
          .store(below + at);
      xors = xors.template shifted_up<1>();
    }
    const Decided second = decode_piece<Half>(2 * part + 1, below);
    const Reordering<Paths> since_second(second.origins);
    return {since_second(first.origins),
            since_second(first.word) ^ second.word ^ second.word.template shifted_up<Half>()};
  }

  static HWY_INLINE Values against_zeros(const Belief* beliefs, int bits) {
    Values sum = Values::all(0);
    for (int bit = 0; bit < bits; ++bit) {
      sum = sum - Values::at(beliefs + bit * Paths).min(Values::all(0));
    }
    return sum;
  }

  template <int Bits>
  static HWY_INLINE Decided take_likelier(const Belief* beliefs) {
    Values word = Values::all(0);
    for (int bit = Bits - 1; bit >= 0; --bit) {
      word = word.template shifted_up<1>() ^
             Values::at(beliefs + bit * Paths).template shifted_down<piece_bits - 1>();
    }
    return {Values::counting(), word};
  }

  /// Whether no path could go against one of these beliefs and still beat the worst.
  template <int Bits>
  HWY_INLINE bool is_settled(const Belief* beliefs) const {
    Values weakest = Values::all(certain_zero);
    for (int bit = 0; bit < Bits; ++bit) {
      const Values belief = Values::at(beliefs + bit * Paths);
      weakest = weakest.min(belief.max(-belief));
    }
    return (penalties_ + weakest).under(Values::all(penalties_.highest())) == 0;
  }

  // Every path takes its likelier value. Then the best rejected choices replace the worst paths.
  HWY_INLINE Decided decode_repetition(const Belief* beliefs, int bits) {
    const Values as_zeros = penalties_ + against_zeros(beliefs, bits);
    Values as_ones = penalties_;
    for (int bit = 0; bit < bits; ++bit) {
      as_ones = as_ones + Values::at(beliefs + bit * Paths).max(Values::all(0));
    }
    const Values all_ones = Values::all(ones(bits));
    const Values word = (as_ones - as_zeros).is_negative() & all_ones;
    const Values kept = as_zeros.min(as_ones);
    const Values rejected = as_zeros.max(as_ones);
    const Values origins = places_of_best(kept, rejected);
    const Reordering<Paths> reordering(origins);
    const Values stays = origins.equals(Values::counting());
    penalties_ = stays.choose(kept, reordering(rejected));
    return {origins, stays.choose(word, reordering(word) ^ all_ones)};
  }

  /// Each place keeps its own path, or names the one whose rejected choice it takes.
  static Values places_of_best(Values kept, Values rejected) {
    const auto choices_up_to = [&](int bound) HWY_ATTR {
      constexpr std::uint64_t all = ~std::uint64_t{0} >> (64 - 2 * Paths);
      return all ^ Values::all(bound).under(kept) ^
             std::uint64_t{Values::all(bound).under(rejected)} << Paths;
    };
    Values origins = Values::counting();
    // Too few choices are within `low`, or just enough. Too many are within `high`.
    int low = -(-rejected).highest() - 1;
    int high = kept.highest();
    if (low + 1 >= high) {
      return origins;
    }
    std::uint64_t best = choices_up_to(low);
    while (std::popcount(best) < Paths && high - low > 1) {
      const int middle = (low + high) / 2;
      const std::uint64_t within = choices_up_to(middle);
      const bool fits = std::popcount(within) <= Paths;
      best = fits ? within : best;
      low = fits ? middle : low;
      high = fits ? high : middle;
    }
    // Of equal choices the kept ones come first, so no path that is a parent loses its place.
    for (std::uint64_t equal = choices_up_to(high) & ~best; std::popcount(best) < Paths;
         equal &= equal - 1) {
      best |= equal & -equal;
    }
    for (std::uint64_t parents = best >> Paths, free = ~best; parents != 0;
         parents &= parents - 1, free &= free - 1) {
      origins = Values::counting()
                    .equals(Values::all(std::countr_zero(free)))
                    .choose(Values::all(std::countr_zero(parents)), origins);
    }
    return origins;
  }

  const PolarJob& job_;
  Values penalties_;
};

/// Turns the code bits of `Paths` words into the transform's inputs.
template <int Paths>
void transform(std::span<Piece> pieces) {
  using Values = Row<std::max(Paths, 2)>;
  const auto size = static_cast<int>(pieces.size());
  for (int at = 0; at < size; at += std::max(Paths, 2)) {
    Values piece = Values::at(&pieces[at]);
    piece = piece ^ (piece.template shifted_down<1>() & Values::all(0x5555));
    piece = piece ^ (piece.template shifted_down<2>() & Values::all(0x3333));
    piece = piece ^ (piece.template shifted_down<4>() & Values::all(0x0f0f));
    (piece ^ piece.template shifted_down<8>()).store(&pieces[at]);
  }
  for (int distance = Paths; distance < size; distance *= 2) {
    for (int start = 0; start < size; start += 2 * distance) {
      for (int at = start; at < start + distance; at += Paths) {
        (Row<Paths>::at(&pieces[at]) ^ Row<Paths>::at(&pieces[at + distance])).store(&pieces[at]);
      }
    }
  }
}

void decode_polar(const PolarJob& job) {
  // On the stack, where all the receivers of a thread keep it in the cache.
  HWY_ALIGN std::array<Belief, longest_code_bits * long_list> scratch;
  if (job.paths == long_list) {
    PathList<long_list>(job).decode(scratch.data());
    transform<long_list>(job.inputs);
  } else if (job.paths == short_list) {
    PathList<short_list>(job).decode(scratch.data());
    transform<short_list>(job.inputs);
  } else {
    OnePath(job).decode(1, static_cast<int>(job.beliefs.size()), job.beliefs.data(), scratch.data(),
                        job.inputs.data());
    transform<1>(job.inputs);
  }
}

}  // namespace
}  // namespace talkaround::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace talkaround::phy {

HWY_EXPORT(decode_polar);

void simd_decode_polar(const PolarJob& job) { HWY_DYNAMIC_DISPATCH(decode_polar)(job); }

void plain_decode_polar(const PolarJob& job) { HWY_STATIC_DISPATCH(decode_polar)(job); }

}  // namespace talkaround::phy
#endif
