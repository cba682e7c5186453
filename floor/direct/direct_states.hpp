#pragma once

#include <array>

#include "core/names.hpp"
#include "core/state_machine.hpp"

namespace talkaround::floor {

/// The states of the `acknowledged` floor. In the last three, the node has the floor.
enum class DirectState {
  idle,
  listening,
  /// The key is down without the floor.
  waiting,
  talking,
  /// The spurt is over but for its last frames.
  finishing,
  /// Sending a test spurt, which only prepares routes.
  testing,
};

inline constexpr std::array<Named<DirectState>, 6> direct_state_names{
    {{"idle", DirectState::idle},
     {"listening", DirectState::listening},
     {"waiting", DirectState::waiting},
     {"talking", DirectState::talking},
     {"finishing", DirectState::finishing},
     {"testing", DirectState::testing}}};

/// All that there are. The diagram in docs/protocol.md is checked against them.
inline constexpr auto transitions = [] {
  using enum DirectState;
  return std::to_array<Transition<DirectState>>({
      {idle, listening, "speech, Ack or Taken"},
      {idle, waiting, "press"},
      {idle, testing, "keep-alive"},
      {listening, idle, "the spurt ends or falls silent"},
      {listening, waiting, "press"},
      {waiting, idle, "denied or let go"},
      {waiting, listening, "denied, failed or let go"},
      {waiting, talking, "its turn"},
      {talking, finishing, "let go, interrupted or out of time"},
      {talking, idle, "no Ack"},
      {talking, listening, "lost a collision"},
      {finishing, idle, "last frame"},
      {finishing, listening, "last frame, and another talks"},
      {finishing, waiting, "last frame, and pressed again"},
      {testing, idle, "last frame"},
      {testing, listening, "lost a collision"},
      {testing, waiting, "press"},
  });
}();

}  // namespace talkaround::floor
