#include "flowgraphs/profile.hpp"

namespace talkaround::flowgraphs {

namespace {

mac::FrameLayout layout_of(const phy::Profile& phy, mac::FrameShape frame) {
  return {frame, phy.burst_samples(phy.voice) * sample_period,
          phy.burst_samples(phy.signalling) * sample_period};
}

}  // namespace

mac::FrameLayout Profile::layout() const { return layout_of(phy, frame); }

mac::FrameLayout Profile::cell_layout() const { return layout_of(phy, cell_frame); }

}  // namespace talkaround::flowgraphs
