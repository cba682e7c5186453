#pragma once

#include "experiment/lab/attenuator.hpp"
#include "experiment/lab/troupe.hpp"
#include "experiment/logs/stint.hpp"

namespace talkaround::experiment::lab {

/// What one node heard of another's sounding bursts.
struct Reading {
  int bursts = 0;
  /// These are medians.
  double margin_db = 0;
  bool is_bound = false;
  double level_dbfs = 0;
};

/// Measures a lab's links with bursts, and learns from the same bursts how its clocks lie.
class Soundings {
 public:
  explicit Soundings(Troupe& troupe);

  /// The senders take turns. A hop on which nothing was heard is left out.
  std::map<Hop, Reading> measure(const std::set<std::size_t>& senders, int bursts = 8);

  /// Late bursts, underflows and overflows of all radios, up to the last measurement.
  int mishaps() const { return mishaps_; }

  /// For each node, what its clock will read at one moment, this far ahead.
  std::vector<double> moment_after(double ahead_s);

 private:
  void note(std::size_t node, std::size_t sender, int number, double start_s);

  Troupe& troupe_;
  std::vector<Stint> clocks_;
  int mishaps_ = 0;
};

}  // namespace talkaround::experiment::lab
