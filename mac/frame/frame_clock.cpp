#include "mac/frame/frame_clock.hpp"

namespace talkaround::mac {
namespace {

constexpr int stale_after_frames = 3;

}  // namespace

void FrameClock::hold(Instant frame_start) {
  start_ = frame_start;
  source_hops_.reset();
  is_held_ = true;
}

void FrameClock::follow(Instant frame_start, int sender_hops) {
  const bool is_stale = !source_hops_ || frame_start - start_ > stale_after_frames * frame_;
  if (!is_held_ && (is_stale || sender_hops <= *source_hops_)) {
    start_ = frame_start;
    source_hops_ = sender_hops;
  }
}

Instant FrameClock::next(Duration offset, Instant earliest) const {
  const Duration ahead = (start_ + offset - earliest) % frame_;
  return earliest + (ahead < Duration::zero() ? ahead + frame_ : ahead);
}

}  // namespace talkaround::mac
