#pragma once

#include <map>

#include "relay/settings.hpp"

namespace talkaround::relay {

/// The relay's side, for one talker: whether it sends copies although it is on nobody's route. It
/// counts in frames of speech, so that a pause ends nothing.
class SpareDuty {
 public:
  /// Sends unasked, until the neighbours have had time to say whom they need. `lot` is drawn from 0
  /// to 1.
  void volunteer(double lot) {
    stage_ = Stage::unannounced;
    lot_ = lot;
    frames_waited_ = 0;
  }
  /// That time runs from this node's first Ack, since nobody can choose it before.
  void handle_own_ack(int frames_to_answer);
  /// A neighbour is still looking for a route, so a volunteer goes on at least this long.
  void handle_search(int frames);
  /// Sends one more, unless it has waited this many already.
  void wait_a_frame(int most_frames);

  /// A listener wants it for this many frames from now, which may be none.
  void handle_list(NodeId listener, int frames);
  void count_frame();

  /// In a crowd, a share of the nodes is enough.
  bool is_volunteering(double crowding) const {
    return stage_ != Stage::over && lot_ * crowding <= crowding_without_lots;
  }
  bool is_about_to_stop() const { return stage_ == Stage::announced && unasked_frames_left_ <= 1; }
  bool is_asked() const { return !frames_left_.empty(); }

 private:
  static constexpr double crowding_without_lots = 3;

  enum class Stage { unannounced, announced, over };

  Stage stage_ = Stage::over;
  double lot_ = 0;
  int unasked_frames_left_ = 0;
  int frames_waited_ = 0;
  /// For each listener that has asked.
  std::map<NodeId, int> frames_left_;
};

}  // namespace talkaround::relay
