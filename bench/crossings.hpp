#pragma once

#include "bench/sketch.hpp"

namespace talkaround::bench {

/// One way in which the features can meet: "first" talks to "second", who then presses too.
struct Crossing {
  enum class Place { direct, three_hops, cell, out_of_cell, into_cell };
  enum class Call { group, individual, permanent };
  enum class Press { ordinary, queued, urgent, emergency };

  std::string profile;
  Place place;
  Call call;
  Press press;
  /// Whether another group talks meanwhile, within reach of both.
  bool has_neighbours;

  std::string name() const;
};

struct CrossingResult {
  /// Where a press did not get the answer that the rules give it, or the run showed a fault.
  std::vector<std::string> wrongs;
  /// Of each of the two that talked, at the other.
  std::vector<double> heard_percent;
};

/// All that the product offers on this profile.
std::vector<Crossing> crossings_of(const std::string& profile);

CrossingResult run(const Crossing& crossing, int seed);

}  // namespace talkaround::bench
