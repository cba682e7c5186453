#pragma once

#include "bench/figures.hpp"

namespace talkaround::bench {

/// A small scenario in a few words.
class Sketch {
 public:
  /// Both are lists, with spaces between. A node is its name and then any keys, with commas
  /// between, and "base" is a control node. "a-b-c" links a row, and "a+b+c" each with all, at 20
  /// dB.
  Sketch(std::string_view nodes, std::string_view links);

  Sketch& talk(std::string_view node, double at_s, double for_s, std::string_view keys = "");
  Sketch& event(std::string_view node, double at_s, std::string_view action,
                std::string_view keys = "");
  Sketch& set_link(std::string_view first, std::string_view second, double at_s, double margin_db);

  std::string toml(double duration_s) const;
  /// As bursts, unless the overrides say otherwise.
  experiment::Report run(int seed, double duration_s,
                         std::vector<std::string> overrides = {}) const;

 private:
  Script script_{0};
};

/// Groups of two that are all in reach of each other, or of one control node. They begin to talk
/// one after another from 4 s on, and go on until the end. "u1" and "u2" are one more, of
/// priority 3.
Sketch busy_groups(int count, bool is_in_cell, double until_s);

/// The talker's first. Throws if there is none.
const experiment::SpurtReport& spurt_by(const experiment::Report& report, std::string_view talker);
const experiment::ListenerReport& listener_of(const experiment::SpurtReport& spurt,
                                              std::string_view name);
/// 0 if nothing was said.
double heard_percent(const experiment::SpurtReport& spurt, std::string_view listener);

}  // namespace talkaround::bench
