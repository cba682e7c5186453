#pragma once

#include <deque>
#include <mutex>

#include "experiment/scenario/scenario.hpp"
#include "flowgraphs/wire/wire.hpp"

namespace talkaround::experiment {

/// Joins the two radios of each bridge in a scenario. Their threads race within a step of the air,
/// so everything takes two steps to cross, and a seed still fixes the run.
class Cords {
 public:
  explicit Cords(const Scenario& scenario);

  /// Null for a node that is neither end of a bridge.
  flowgraphs::wire::Wire* wire_of(std::size_t node);

  /// From the node's own thread, before each packet.
  void serve(std::size_t node, double time_s, bool is_on);

 private:
  /// Each with the time at which it arrives.
  template <typename Item>
  using Underway = std::deque<std::pair<double, Item>>;

  struct Cord {
    std::size_t terminal = 0;
    std::size_t radio = 0;
    flowgraphs::wire::Wire at_terminal;
    flowgraphs::wire::Wire at_radio;
    std::mutex mutex;
    Underway<flowgraphs::wire::Request> requests;
    Underway<flowgraphs::wire::Report> reports;
  };

  Cord* cord_of(std::size_t node);

  double delay_s_;
  std::deque<Cord> cords_;
};

}  // namespace talkaround::experiment
