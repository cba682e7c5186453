#pragma once

#include <array>

#include "core/names.hpp"
#include "core/state_machine.hpp"

namespace talkaround::relay {

/// A listener that polls or asks keeps any route that it has until the new one is made.
enum class SelectorState { collecting, polling, asking, routed, hesitating };

inline constexpr std::array<Named<SelectorState>, 5> selector_state_names{
    {{"collecting", SelectorState::collecting},
     {"polling", SelectorState::polling},
     {"asking", SelectorState::asking},
     {"routed", SelectorState::routed},
     {"hesitating", SelectorState::hesitating}}};

/// All that there are. The diagram in docs/protocol.md is checked against them.
inline constexpr auto selector_transitions = [] {
  using enum SelectorState;
  return std::to_array<Transition<SelectorState>>({
      {collecting, routed, "a source that sends already"},
      {collecting, asking, "Request"},
      {collecting, polling, "Poll"},
      {polling, asking, "Accept"},
      {polling, collecting, "no Response"},
      {polling, routed, "a source that sends, or the old route stays"},
      {asking, routed, "the relay sends, or the old route stays"},
      {asking, polling, "another is better by now"},
      {asking, collecting, "nobody left to ask"},
      {routed, hesitating, "a better path"},
      {routed, collecting, "its speech or its Acks stop"},
      {hesitating, routed, "the path is gone, or sends already"},
      {hesitating, asking, "it has lasted: Request"},
      {hesitating, polling, "it has lasted: Poll"},
      {hesitating, collecting, "its speech or its Acks stop"},
  });
}();

}  // namespace talkaround::relay
