#pragma once

#include <map>
#include <string>

#include "experiment/scenario/scenario.hpp"
#include "observe/event.hpp"

namespace talkaround::experiment {

/// Finds out whether a route's margin is only a lower bound. The air does not say so, but each
/// receiver along the route has logged it of its own hop.
class BoundTracer {
 public:
  explicit BoundTracer(const Scenario& scenario)
      : scenario_(scenario), receivers_(scenario.nodes.size()) {}

  /// Takes the lines of events.jsonl in order.
  void add(std::size_t site, const observe::Event& event);

  /// A route's margin is that of its weakest hop, and is a bound if that hop's is.
  bool is_bound(const std::string& origin, std::size_t listener, double value_db) const;

 private:
  struct Hop {
    double margin_db = 0;
    /// A route's margin is a median, so a bound lingers in it for this many more bursts.
    int bound_for_bursts = 0;
  };

  struct Receiver {
    /// By the sender.
    std::map<std::string, Hop> hops;
    /// The sender of each talker's speech.
    std::map<std::string, std::string> sources;
  };

  const Scenario& scenario_;
  std::vector<Receiver> receivers_;
  bool has_clipped_ = false;
};

}  // namespace talkaround::experiment
