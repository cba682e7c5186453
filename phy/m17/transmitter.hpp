#pragma once

#include "phy/m17/frame.hpp"
#include "phy/narrowband/filters.hpp"
#include "phy/narrowband/oscillator.hpp"

namespace talkaround::phy::m17 {

/// Makes the samples of one transmission.
class Transmitter {
 public:
  explicit Transmitter(const LinkSetup& link);

  /// One frame's samples, which last until the next call. The preamble and the link set-up come
  /// before the first frame's, and the end marker after the last's.
  std::span<const Sample> send(const Payload& payload, bool is_last);

 private:
  LinkSetup link_;
  std::int64_t frames_ = 0;
  narrowband::Resampler<float> pulse_;
  narrowband::Oscillator oscillator_;
};

}  // namespace talkaround::phy::m17
