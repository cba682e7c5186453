#pragma once

#include "core/random.hpp"
#include "mac/format/messages.hpp"

namespace talkaround::floor {

/// The timers of the `acknowledged` floor, in the order of `timer_rules`.
enum class Timer {
  review,
  lead_in,
  ack,
  dropout,
  first_individual_ack,
  first_taken,
  taken,
  calling,
  called,
  unreached,
  request,
  interruption,
  interruption_patience,
  queue_entry,
  back_off,
  reservation,
  foreign,
  quiet,
  keyed,
  overrun,
  collision_notice,
  test_spurt,
  test_frame,
  test_retry,
  // The settings give the lengths of these.
  talk_time,
  rest,
  keep_alive
};

struct TimerRule {
  std::string_view name;
  double frames;
  /// If it is set, the length is drawn between the two, so that nodes do not keep in step.
  double up_to_frames = 0;
  Duration at_least{};

  constexpr Duration length(mac::FrameShape frame) const {
    return std::max(at_least, frame.frames(frames));
  }
};

/// docs/protocol.md says what each is for, and is checked against this table.
inline constexpr auto timer_rules = std::to_array<TimerRule>({
    {"review", 0.25},
    {"lead-in", 0, 0.6},
    {"ack", 16, 0, 1s},
    {"dropout", 32, 0, 4s},
    {"first-individual-ack", 48, 0, 3s},
    {"first-taken", 2, 8},
    {"taken", 4, 12},
    {"calling", 4},
    {"called", 32, 0, 2s},
    {"unreached", 16, 0, 1s},
    {"request", 12},
    {"interruption", 2},
    {"interruption-patience", 40},
    {"queue-entry", 42},
    {"back-off", 3},
    {"reservation", mac::call_timeout_frames, 0, mac::least_call_timeout},
    {"foreign", mac::call_timeout_frames, 0, mac::least_call_timeout},
    {"quiet", mac::call_timeout_frames, 0, mac::least_call_timeout},
    {"keyed", mac::call_timeout_frames, 0, mac::least_call_timeout},
    {"overrun", mac::call_timeout_frames, 0, mac::least_call_timeout},
    {"collision-notice", 1.5, 4.5},
    {"test-spurt", 40},
    {"test-frame", 1},
    {"test-retry", 10, 40},
});
static_assert(timer_rules.size() == static_cast<std::size_t>(Timer::talk_time));

constexpr const TimerRule& rule_of(Timer timer) {
  return timer_rules.at(static_cast<std::size_t>(timer));
}

/// When each timer ends. One that has never been started is neither running nor expired.
class Timers {
 public:
  Timers(mac::FrameShape frame, Random& random) : frame_(frame), random_(random) {}

  Duration length(Timer timer) const {
    const TimerRule& rule = rule_of(timer);
    return rule.up_to_frames > 0 ? frame_.frames(random_.uniform(rule.frames, rule.up_to_frames))
                                 : rule.length(frame_);
  }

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
  mac::FrameShape frame_;
  Random& random_;
  std::array<std::optional<Instant>, static_cast<std::size_t>(Timer::keep_alive) + 1> ends_;
};

}  // namespace talkaround::floor
