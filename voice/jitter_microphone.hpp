#pragma once

#include <algorithm>
#include <deque>

#include "voice/audio.hpp"

namespace talkaround::voice {

/// A microphone whose speech comes over a network, unevenly. After running dry it stays silent
/// until it has some in hand, so a late packet costs one gap and not a stutter.
class JitterMicrophone : public Microphone {
 public:
  explicit JitterMicrophone(int rate_hz) : reserve_(rate_hz / 25), capacity_(3 * rate_hz) {}

  void feed(std::span<const std::int16_t> pcm) {
    if (held_.size() + pcm.size() <= capacity_) {
      held_.insert(held_.end(), pcm.begin(), pcm.end());
    }
  }

  /// No more will come, so what is held is spoken without waiting.
  void close() { is_closed_ = true; }
  bool is_spent() const { return is_closed_ && held_.empty(); }

  void open() override {}

  void read(std::span<std::int16_t> pcm) override {
    is_flowing_ = is_closed_ || held_.size() >= pcm.size() + (is_flowing_ ? 0 : reserve_);
    const auto end =
        held_.begin() + (is_flowing_ ? std::min(std::ssize(held_), std::ssize(pcm)) : 0);
    std::fill(std::copy(held_.begin(), end, pcm.begin()), pcm.end(), 0);
    held_.erase(held_.begin(), end);
  }

 private:
  std::size_t reserve_;
  std::size_t capacity_;
  std::deque<std::int16_t> held_;
  bool is_flowing_ = false;
  bool is_closed_ = false;
};

}  // namespace talkaround::voice
