#pragma once

#include <array>
#include <deque>

#include "phy/received_burst.hpp"
#include "radio/radio.hpp"

namespace talkaround::flowgraphs {

/// Finds the samples that an overloaded receiver has cut off. What is cut off looks like noise, so
/// such a burst's margin reads too low, and says nothing about the link.
///
/// A converter's limit need not be full scale, as with 12 bits in a 16-bit file, so it is found as
/// a rail: a highest or lowest value that comes more often than all those just inside it.
class ClipCounter {
 public:
  /// A radio's filters may round its rails off, so there whatever reaches full scale counts too. A
  /// recording may have been scaled to any level.
  enum class Source { radio, recording };

  /// It can answer for bursts that began up to `memory_samples` ago.
  ClipCounter(Source source, SampleIndex memory_samples);

  void handle_samples(const radio::SampleBlock& block);

  /// The node's own burst may leak into its receiver at any level, and does no harm.
  void excuse(const radio::SampleBlock& own_burst);

  bool has_clipped(const phy::ReceivedBurst& burst) const;
  std::int64_t count() const { return count_; }

 private:
  struct Span {
    SampleIndex first;
    SampleIndex end;
  };

  /// One side's furthest value, as a magnitude.
  struct Rail {
    float level = 0;
    std::int64_t hits = 0;
    std::int64_t near_misses = 0;
    bool is_proven = false;

    /// Whether the value lies on a rail.
    bool add(float magnitude);
  };

  Source source_;
  SampleIndex memory_samples_;
  std::array<Rail, 2> rails_;
  std::deque<Span> clipped_;
  std::deque<Span> excused_;
  std::int64_t count_ = 0;
};

}  // namespace talkaround::flowgraphs
