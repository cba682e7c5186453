#pragma once

#include <array>
#include <string_view>

#include "core/random.hpp"
#include "mac/format/frame_shape.hpp"

namespace talkaround::mac {

struct TimerRule {
  std::string_view name;
  double frames;
  /// If it is set, the length is drawn between the two, so that nodes do not keep in step.
  double up_to_frames = 0;
  Duration at_least{};

  constexpr Duration length(FrameShape frame) const {
    return std::max(at_least, frame.frames(frames));
  }
  Duration draw(FrameShape frame, Random& random) const {
    return up_to_frames > 0 ? frame.frames(random.uniform(frames, up_to_frames)) : length(frame);
  }
};

/// When each timer ends. One that has never been started is neither running nor expired.
/// `Last` is the last of its enumeration, beside which stands a function `rule_of`.
template <auto Last>
class Timers {
 public:
  using Timer = decltype(Last);

  Timers(FrameShape frame, Random& random) : frame_(frame), random_(random) {}

  Duration length(Timer timer) const { return rule_of(timer).draw(frame_, random_); }

  void start(Timer timer, Instant now) { set_end(timer, now + length(timer)); }
  void set_end(Timer timer, std::optional<Instant> end) {
    ends_.at(static_cast<std::size_t>(timer)) = end;
  }
  void stop(Timer timer) { set_end(timer, std::nullopt); }

  std::optional<Instant> end(Timer timer) const {
    return ends_.at(static_cast<std::size_t>(timer));
  }
  bool is_running(Timer timer, Instant now) const { return end(timer) > now; }
  bool has_expired(Timer timer, Instant now) const { return is_due(end(timer), now); }

 private:
  FrameShape frame_;
  Random& random_;
  std::array<std::optional<Instant>, static_cast<std::size_t>(Last) + 1> ends_;
};

}  // namespace talkaround::mac
