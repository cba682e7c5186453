#pragma once

#include "floor/key.hpp"
#include "flowgraphs/terminal/cell_mode.hpp"
#include "flowgraphs/terminal/direct_groups.hpp"
#include "flowgraphs/terminal/terminal_states.hpp"

namespace talkaround::flowgraphs {

/// Decides when a terminal goes from direct mode into a cell and back.
class ModeSwitch {
 public:
  /// All must outlive it.
  ModeSwitch(const NodeSettings& settings, CellMode& cell, DirectGroups& direct,
             const floor::Key& key)
      : settings_(settings), cell_(cell), direct_(direct), key_(key) {}

  TerminalState state() const { return machine_.state(); }
  bool is_in_cell() const { return state() == TerminalState::in_cell; }

  /// The state that the terminal should enter now, once it has wound up the present one.
  TerminalState choose(Instant now, bool is_talking);
  void enter(Instant now, TerminalState next);

  bool has_lost_direct_listeners(Instant now) const;

 private:
  bool has_lost_cell(Instant now) const;
  bool must_stay_direct(Instant now, bool is_talking) const;

  const NodeSettings& settings_;
  CellMode& cell_;
  DirectGroups& direct_;
  const floor::Key& key_;
  StateMachine<terminal_transitions> machine_;
  Instant in_cell_since_{};
};

}  // namespace talkaround::flowgraphs
