#pragma once

#include "experiment/measure/capture.hpp"

namespace talkaround::experiment {

/// Where a transmitter is on. Its gaps would otherwise lower its mean, and add their noise.
struct Gate {
  /// A signal with no gaps is one.
  int bursts = 0;
  /// While it is on.
  double mean_power = 0;
  /// A weight for each sample. The first passes each burst whole, with its ramps. The second passes
  /// only what lies well between them.
  std::vector<float> over_bursts;
  std::vector<float> over_gaps;
};

Gate gate_of(const Capture& capture);

}  // namespace talkaround::experiment
