#pragma once

#include "core/random.hpp"
#include "mac/format/messages.hpp"

namespace talkaround::plugins {

/// Answers what every kind of plug-in may ask of its node.
template <typename Interface>
class NodeFacts : public Interface {
 public:
  NodeFacts(NodeId self, mac::FrameShape frame, Random random)
      : self_(self), frame_(frame), random_(random) {}

  int id() const override { return static_cast<int>(self_); }
  double now_s() const override { return to_seconds(now_.time_since_epoch()); }
  double frame_s() const override { return to_seconds(frame_.duration); }
  double draw() override { return random_.uniform(0, 1); }

 protected:
  ~NodeFacts() = default;

  NodeId self_;
  mac::FrameShape frame_;
  Random random_;
  Instant now_{};
};

}  // namespace talkaround::plugins
