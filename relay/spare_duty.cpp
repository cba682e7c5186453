#include "relay/spare_duty.hpp"

namespace talkaround::relay {

void SpareDuty::handle_own_ack(int frames_to_answer) {
  if (stage_ == Stage::unannounced) {
    stage_ = Stage::announced;
    handle_search(frames_to_answer);
  }
}

void SpareDuty::handle_search(int frames) {
  if (stage_ == Stage::announced) {
    unasked_frames_left_ = std::max(unasked_frames_left_, frames);
  }
}

void SpareDuty::wait_a_frame(int most_frames) {
  if (++frames_waited_ < most_frames) {
    ++unasked_frames_left_;
  }
}

void SpareDuty::handle_list(NodeId listener, int frames) {
  if (frames > 0) {
    frames_left_[listener] = frames;
  } else {
    frames_left_.erase(listener);
  }
}

void SpareDuty::count_frame() {
  if (stage_ == Stage::announced && --unasked_frames_left_ <= 0) {
    stage_ = Stage::over;
  }
  for (auto& [listener, frames] : frames_left_) {
    --frames;
  }
  std::erase_if(frames_left_, [](const auto& each) { return each.second <= 0; });
}

}  // namespace talkaround::relay
