#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/units.hpp"

/// What FM and M17 share.
namespace talkaround::phy::narrowband {

/// A stream's FIR filter, which may also change its rate. It takes `float` or `Sample`.
template <typename Value>
class Resampler {
 public:
  /// A low-pass filter, 60 dB down from `stop_hz` on.
  Resampler(int from_hz, int to_hz, double pass_hz, double stop_hz);
  /// The taps are at the least common multiple of the rates, and span an even number of inputs.
  Resampler(int from_hz, int to_hz, std::vector<float> taps);

  /// Takes any number. The result lasts until the next call.
  std::span<Value> process(std::span<const Value> input);

  double delay_s() const { return delay_s_; }

 private:
  std::size_t outputs_a_step_;
  std::size_t inputs_a_step_;
  double delay_s_;
  std::function<void(Value*, Value*)> step_;
  std::vector<Value> waiting_;
  std::vector<Value> output_;
};

/// Elliptic, and 50 dB down from 85% of its edge.
class HighPass {
 public:
  HighPass(int rate_hz, double edge_hz);

  void process(std::span<float> values) { process_(values); }

 private:
  std::function<void(std::span<float>)> process_;
};

}  // namespace talkaround::phy::narrowband
