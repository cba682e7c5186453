#pragma once

#include <functional>

#include "amplifier/kernels.hpp"

namespace talkaround::amplifier {

/// A gain that depends on a sample's magnitude alone. A sample beyond `top` is first cut to it.
class GainTable {
 public:
  GainTable() = default;

  /// `gain_at` is asked for magnitudes above 0, up to `top`.
  GainTable(double top, const std::function<Sample(double)>& gain_at)
      : top_(static_cast<float>(top)) {
    for (int step = 0; step <= steps + 1; ++step) {
      gains_.push_back(gain_at(top * std::clamp(step, 1, steps) / steps));
    }
  }

  void apply(std::span<Sample> samples) const { kernels().apply_gains(gains_, top_, samples); }

 private:
  static constexpr int steps = 2048;

  float top_ = 1;
  std::vector<Sample> gains_;
};

}  // namespace talkaround::amplifier
