#pragma once

#include <deque>
#include <utility>

#include "mac/format/messages.hpp"

namespace talkaround::floor {

/// A spurt's speech on its way from the microphone to the air. It keeps the start, so that the
/// winner of a race can send that again. The rest of the spurt then goes out as much later.
class Backlog {
 public:
  struct Frame {
    int number;
    Bytes speech;
    bool is_last;
  };

  /// What comes after the last frame is passed over.
  void push(Bytes speech, bool is_last) {
    if (!std::exchange(is_complete_, is_complete_ || is_last)) {
      frames_.push_back({next_number_, std::move(speech), is_last});
      next_number_ = (next_number_ + 1) % (1 << mac::frame_number_bits);
    }
  }

  /// One for each `push`. Without `keeps`, there is no going back.
  Frame take_next(bool keeps) {
    Frame frame = frames_.at(sent_++);
    if (!keeps) {
      frames_.erase(frames_.begin(), frames_.begin() + static_cast<int>(std::exchange(sent_, 0)));
    }
    return frame;
  }

  void rewind() {
    if (sent_ > 0 && take_ + 1 < 1 << mac::take_bits) {
      sent_ = 0;
      ++take_;
    }
  }

  int take() const { return take_; }
  /// That of the next frame from the microphone.
  int next_number() const { return next_number_; }

 private:
  std::deque<Frame> frames_;
  std::size_t sent_ = 0;
  int take_ = 0;
  int next_number_ = 0;
  bool is_complete_ = false;
};

}  // namespace talkaround::floor
