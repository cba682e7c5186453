#pragma once

#include <algorithm>
#include <bitset>
#include <stdexcept>
#include <string_view>

namespace talkaround {

template <typename State>
struct Transition {
  State from;
  State to;
  std::string_view cause;
};

/// A state that can change only as its table says. It begins in the table's first state.
template <const auto& Transitions>
class StateMachine {
 public:
  using State = decltype(Transitions.front().from);
  /// A bit for each row of the table.
  using Rows = std::bitset<Transitions.size()>;

  State state() const { return state_; }
  Rows taken() const { return taken_; }

  void enter(State state) {
    if (state == state_) {
      return;
    }
    const auto* found = std::ranges::find_if(
        Transitions, [&](const auto& each) { return each.from == state_ && each.to == state; });
    if (found == Transitions.end()) {
      throw std::logic_error("a state machine left its table of transitions");
    }
    taken_.set(found - Transitions.begin());
    state_ = state;
  }

 private:
  State state_ = Transitions.front().from;
  Rows taken_;
};

}  // namespace talkaround
