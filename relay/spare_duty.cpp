#include "relay/spare_duty.hpp"

namespace talkaround::relay {

void SpareDuty::handle_own_ack(int frames_to_answer) {
  if (stage_ == Stage::unannounced) {
    stage_ = Stage::announced;
    unasked_frames_left_ = frames_to_answer;
  }
}

void SpareDuty::handle_list(NodeId listener, bool is_wanted) {
  if (is_wanted) {
    frames_left_[listener] = asked_frames_;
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
