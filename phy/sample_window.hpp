#pragma once

#include <span>
#include <vector>

#include "core/time.hpp"
#include "core/units.hpp"

namespace talkaround::phy {

/// The recent part of the received stream, cleared of non-numbers and of the receiver's DC offset.
class SampleWindow {
 public:
  /// Holds at least `span_samples` at a time.
  explicit SampleWindow(int span_samples);

  /// Starts a new stream at `first`, with `history_samples` of silence before it.
  void restart(SampleIndex first, int history_samples);

  /// Takes as many samples as fit without dropping any from `keep_from` on, and returns how many.
  std::size_t append(std::span<const Sample> samples, SampleIndex keep_from);

  /// The index that the next appended sample gets.
  SampleIndex next_index() const { return first_ + static_cast<SampleIndex>(filled_); }

  /// One past the last sample that can be read. It trails `next_index` by less than a chunk.
  SampleIndex end() const { return first_ + static_cast<SampleIndex>(cleaned_); }

  std::span<const Sample> read(SampleIndex from, std::size_t count) const {
    return std::span(samples_).subspan(from - first_, count);
  }

  static constexpr std::size_t chunk_samples = 128;

 private:
  void remove_offset(std::span<Sample> chunk);

  std::vector<Sample> samples_;
  std::vector<Sample> ones_;
  SampleIndex first_ = 0;
  std::size_t filled_ = 0;
  std::size_t cleaned_ = 0;
  Sample offset_ = 0;
  double offset_weight_ = 0;
  int chunks_to_skip_ = 0;
};

}  // namespace talkaround::phy
