#pragma once

#include <utility>

namespace talkaround::experiment {

/// A spurt's place in the report, and a frame's in that spurt.
struct FrameKey {
  std::size_t spurt;
  int frame;

  bool operator==(const FrameKey&) const = default;
  bool operator<(const FrameKey& other) const {
    return std::pair(spurt, frame) < std::pair(other.spurt, other.frame);
  }
};

}  // namespace talkaround::experiment
