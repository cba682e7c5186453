#pragma once

#include "mac/format/messages.hpp"
#include "mac/format/timers.hpp"

namespace talkaround::floor {

/// The timers of the `acknowledged` floor, in the order of `timer_rules`.
enum class Timer {
  review,
  hold,
  lead_in,
  ack,
  dropout,
  first_individual_ack,
  first_taken,
  unanswered_taken,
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
  beaten,
  race,
  retake,
  retake_conceded,
  test_spurt,
  test_frame,
  test_retry,
  // The settings give the lengths of these.
  talk_time,
  rest,
  keep_alive
};

/// docs/protocol.md says what each is for, and is checked against this table.
inline constexpr auto timer_rules = std::to_array<mac::TimerRule>({
    {"review", 0.25},
    {"hold", 4},
    {"lead-in", 0, 0.6},
    {"ack", 16, 0, 1s},
    {"dropout", 32, 0, 4s},
    {"first-individual-ack", 48, 0, 3s},
    {"first-taken", 2, 8},
    {"unanswered-taken", 1, 4},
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
    {"beaten", 6},
    {"race", 16, 0, 1s},
    {"retake", 7},
    {"retake-conceded", 1},
    {"test-spurt", 40},
    {"test-frame", 1},
    {"test-retry", 10, 40},
});
static_assert(timer_rules.size() == static_cast<std::size_t>(Timer::talk_time));

constexpr const mac::TimerRule& rule_of(Timer timer) {
  return timer_rules.at(static_cast<std::size_t>(timer));
}

using Timers = mac::Timers<Timer::keep_alive>;

}  // namespace talkaround::floor
