#pragma once

#include <map>
#include <span>

#include "bench/figures.hpp"
#include "core/random.hpp"

namespace talkaround::bench {

inline constexpr int field_nodes = 12;
inline constexpr double field_press_s = 2.5;

/// Of every pair of nodes, the lower first.
using FieldMargins = std::map<std::pair<int, int>, double>;

/// A dozen scattered nodes, shadowing, and a new talker each time. docs/performance.md has the
/// rule.
struct FieldNetwork {
  struct Turn {
    int node;
    double at_s;
  };

  Script script;
  std::vector<Turn> turns;
  double duration_s;
  /// With the links that are too weak for the script.
  FieldMargins margins_db;
};

/// Only its nodes and links.
Script field_links(Random& random);
Script field_links(const FieldMargins& margins_db);

FieldNetwork field_network(int seed);

/// The mean over the networks, and half the width of its 95% interval, as two fields of CSV.
std::string estimate_of(std::span<const double> values);

/// What one field network gave. A press that never got the floor counts as a spurt of which nobody
/// heard anything.
struct FieldResult {
  double whole_percent;
  double heard_percent;
  experiment::RunSummary summary;
  double cpu_s;
};

FieldResult run_field_network(int seed, const std::vector<std::string>& overrides);

}  // namespace talkaround::bench
