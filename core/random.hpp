#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <string_view>

#include "core/units.hpp"

namespace talkaround {

/// Seeded randomness (SplitMix64) for protocols, channels and tests. Not for keys.
class Random {
 public:
  using result_type = std::uint64_t;

  explicit Random(std::uint64_t seed) : state_(seed) {}

  /// For a live node, which must not repeat its choices after a restart.
  static Random from_entropy();

  /// An independent stream for one purpose, so that a draw added here moves no draw elsewhere.
  Random fork(std::string_view purpose) const;

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

  result_type operator()() {
    result_type mixed = state_ += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111eb;
    return mixed ^ (mixed >> 31);
  }

  /// From `low` to `high`, both included.
  int integer(int low, int high);
  double uniform(double low, double high);
  /// With a mean of 0 and a standard deviation of 1.
  double normal();
  Bytes bytes(std::size_t count);

  /// Adds circular Gaussian noise with this mean power per sample.
  void add_noise(std::span<Sample> samples, double power);

 private:
  std::uint64_t state_;
};

}  // namespace talkaround
