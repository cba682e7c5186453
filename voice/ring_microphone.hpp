#pragma once

#include <algorithm>
#include <boost/lockfree/spsc_queue.hpp>

#include "voice/live_audio.hpp"

namespace talkaround::voice {

/// A microphone that is fed as it is spoken into, by a clock other than the radio's.
class RingMicrophone : public LiveMicrophone {
 public:
  explicit RingMicrophone(int rate_hz) : ring_(rate_hz / 2) {}

  /// What does not fit is dropped, which bounds the delay when the source's clock is the faster.
  void feed(std::span<const std::int16_t> pcm) { ring_.push(pcm.data(), pcm.size()); }

  void open() override {
    ring_.consume_all([](std::int16_t /*stale*/) {});
  }

  // Silence for a shortfall goes first, so that what was read joins up with the next frame.
  void read(std::span<std::int16_t> pcm) override {
    const std::size_t count = std::min(ring_.read_available(), pcm.size());
    std::ranges::fill(pcm, 0);
    ring_.pop(pcm.last(count).data(), count);
  }

 private:
  boost::lockfree::spsc_queue<std::int16_t> ring_;
};

}  // namespace talkaround::voice
