#pragma once

#include "mac/format/messages.hpp"

namespace talkaround::relay {

/// The group size for which the timers were chosen.
inline constexpr int uncrowded_neighbours = 60;

/// How many times longer relay signalling waits, so that a crowd does not fill the slots with it.
/// It goes by how full they are, since a node in a crowd hears only its nearest neighbours, and so
/// cannot count the rest.
class Crowding {
 public:
  explicit Crowding(mac::FrameShape frame);

  void handle_heard(Instant now, bool is_signalling, int neighbours);
  double factor() const { return factor_; }

 private:
  Duration window_;
  Instant window_end_{};
  int heard_ = 0;
  double factor_ = 1;
};

}  // namespace talkaround::relay
