#pragma once

#include "phy/delay_line.hpp"

namespace talkaround::phy {

/// Learns the receiver's DC offset, and takes it off.
class OffsetRemover {
 public:
  explicit OffsetRemover(int longest_burst_samples)
      : longest_burst_chunks_(longest_burst_samples / static_cast<int>(chunk_samples) + 1) {}

  void restart() { chunks_to_skip_ = 0; }
  void process(std::span<Sample> chunk);

 private:
  int longest_burst_chunks_;
  std::vector<Sample> ones_ = std::vector<Sample>(chunk_samples, 1);
  Sample offset_ = 0;
  double offset_weight_ = 0;
  int chunks_to_skip_ = 0;
};

}  // namespace talkaround::phy
