#pragma once

#include <span>
#include <vector>

#include "core/time.hpp"
#include "phy/cleaning/blanker.hpp"
#include "phy/cleaning/offset_remover.hpp"
#include "phy/cleaning/whitener.hpp"

namespace talkaround::phy {

/// The recent part of the received stream, cleared of non-numbers, the receiver's DC offset and
/// interference.
class SampleWindow {
 public:
  /// Holds at least `span_samples` at a time.
  SampleWindow(int span_samples, const Pulse& pulse, double carrier_search_hz);

  /// Starts a new stream at `first`, with `history_samples` of silence before it.
  void restart(SampleIndex first, int history_samples);

  /// Takes samples up to the end of a chunk, drops none from `keep_from` on, and returns how many
  /// it took. So the spectrum and the notches never run ahead of a burst that is being read.
  std::size_t append(std::span<const Sample> samples, SampleIndex keep_from);

  /// The index that the next appended sample gets.
  SampleIndex next_index() const {
    return first_ + delay_samples() + static_cast<SampleIndex>(filled_);
  }

  /// One past the last sample that can be read. It trails `next_index` by less than `lag_samples`.
  SampleIndex end() const { return first_ + static_cast<SampleIndex>(cleaned_); }

  std::span<const Sample> read(SampleIndex from, std::size_t count) const {
    return std::span(samples_).subspan(from - first_, count);
  }

  int lag_samples() const { return delay_samples() + static_cast<int>(chunk_samples); }

  void limit_floor(float noise_power) { whitener_.limit_floor(noise_power); }
  const RunningSpectrum& spectrum() const { return whitener_.spectrum(); }
  std::span<const Sample> notches() const { return whitener_.response(); }
  const Blanker& blanker() const { return blanker_; }

 private:
  int delay_samples() const {
    return static_cast<int>(whitener_.delay_samples() + blanker_.delay_samples());
  }

  OffsetRemover offset_remover_;
  Whitener whitener_;
  Blanker blanker_;
  std::vector<Sample> samples_;
  /// The index of the sample that `samples_` starts with, once that has been cleaned.
  SampleIndex first_ = 0;
  std::size_t filled_ = 0;
  std::size_t cleaned_ = 0;
};

}  // namespace talkaround::phy
