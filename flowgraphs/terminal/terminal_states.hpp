#pragma once

#include <array>

#include "core/names.hpp"
#include "core/state_machine.hpp"

namespace talkaround::flowgraphs {

/// In the first three, a terminal talks in direct mode.
enum class TerminalState {
  direct,
  /// It hears a control node and is registering. A press waits for that.
  joining,
  /// It has registered, but a call in direct mode still needs it.
  staying,
  in_cell,
  off
};

inline constexpr std::array<Named<TerminalState>, 5> terminal_state_names{
    {{"direct", TerminalState::direct},
     {"joining", TerminalState::joining},
     {"staying", TerminalState::staying},
     {"in_cell", TerminalState::in_cell},
     {"off", TerminalState::off}}};

/// All that there are.
inline constexpr auto terminal_transitions = [] {
  using enum TerminalState;
  return std::to_array<Transition<TerminalState>>({
      {direct, joining, "it hears a control node"},
      {direct, staying, "a late answer, during a call"},
      {direct, in_cell, "a late answer"},
      {joining, direct, "no answer"},
      {joining, staying, "registered during a call"},
      {joining, in_cell, "registered"},
      {staying, in_cell, "the call ends, or its listeners are lost"},
      {staying, direct, "the control node is lost"},
      {in_cell, direct, "the control node is lost"},
      {direct, off, "switched off"},
      {joining, off, "switched off"},
      {staying, off, "switched off"},
      {in_cell, off, "switched off"},
  });
}();

}  // namespace talkaround::flowgraphs
