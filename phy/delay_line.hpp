#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/filter.hpp"

namespace talkaround::phy {

/// The stream is cleaned this many samples at a time.
inline constexpr std::size_t chunk_samples = 64;

/// The latest samples of a stream, in one piece.
class DelayLine {
 public:
  explicit DelayLine(std::size_t length) : length_(length), samples_(8 * length), end_(length) {}

  void clear() { std::ranges::fill(samples_, Sample()); }

  /// Returns them, with the chunk at their end.
  std::span<const Sample> push(std::span<const Sample> chunk) {
    if (end_ + chunk.size() > samples_.size()) {
      std::ranges::copy(components(latest()), components(std::span(samples_)).begin());
      end_ = length_;
    }
    std::ranges::copy(components(chunk), components(std::span(samples_).subspan(end_)).begin());
    end_ += chunk.size();
    return latest();
  }

 private:
  std::span<const Sample> latest() const {
    return std::span(samples_).subspan(end_ - length_, length_);
  }

  std::size_t length_;
  std::vector<Sample> samples_;
  std::size_t end_;
};

}  // namespace talkaround::phy
