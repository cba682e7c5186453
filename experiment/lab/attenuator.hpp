#pragma once

#include <deque>
#include <functional>
#include <memory>

#include "experiment/lab/casting.hpp"
#include "experiment/lab/child.hpp"

namespace talkaround::experiment::lab {

/// A sender and a receiver, by their places in the scenario.
using Hop = std::pair<std::size_t, std::size_t>;

/// Sets losses with the user's program, one call after another, and never waits for it.
class Attenuator {
 public:
  explicit Attenuator(const Casting& casting) : casting_(casting) {}

  /// Runs nothing if that is the loss already. `on_set` is called once it is.
  void set(Hop hop, double loss_db, std::function<void()> on_set = {});
  /// The last that was asked for.
  double loss_db(Hop hop) const { return losses_db_.at(hop); }

  /// Says whether all is set. Throws a RunError if the program fails or hangs.
  bool service();

 private:
  struct Call {
    std::vector<std::string> command;
    std::function<void()> on_set;
  };

  const Casting& casting_;
  std::map<Hop, double> losses_db_;
  std::deque<Call> calls_;
  /// For the first of the calls.
  std::unique_ptr<Child> running_;
  std::chrono::steady_clock::time_point began_;
  std::string last_words_;
};

}  // namespace talkaround::experiment::lab
