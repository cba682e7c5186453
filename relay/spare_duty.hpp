#pragma once

#include <map>

#include "relay/settings.hpp"

namespace talkaround::relay {

/// The relay's side, for one talker: whether it sends copies although it is on nobody's route. It
/// counts in frames of speech, so that a pause ends nothing.
class SpareDuty {
 public:
  explicit SpareDuty(const Settings& settings)
      : asked_frames_(settings.missed_confirmations * confirmation_interval_frames) {}

  /// Sends unasked, until the neighbours have had time to say whom they need.
  void volunteer() { stage_ = Stage::unannounced; }
  /// That time runs from this node's first Ack, since nobody can choose it before.
  void handle_own_ack(int frames_to_answer);

  void handle_list(NodeId listener, bool is_wanted);
  void count_frame();

  bool is_volunteering() const { return stage_ != Stage::over; }
  bool is_asked() const { return !frames_left_.empty(); }

 private:
  enum class Stage { unannounced, announced, over };

  int asked_frames_;
  Stage stage_ = Stage::over;
  int unasked_frames_left_ = 0;
  /// For each listener that has asked.
  std::map<NodeId, int> frames_left_;
};

}  // namespace talkaround::relay
