#pragma once

#include "experiment/report/report.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::flowgraphs {

/// One `[[expect]]` entry: which spurts and listeners it is about, and what must hold for each.
struct Expectation {
  std::string where;
  std::optional<std::string> talker;
  /// Counts from 1, among the talker's spurts if one is named.
  std::optional<std::int64_t> spurt;
  std::optional<std::string> listener;
  /// By the key that states them.
  std::map<std::string, std::string> words;
  std::map<std::string, double> limits;
};

Expectation read_expectation(TableReader& table, const std::vector<std::string>& node_names);

/// One that matches no spurt or no listener fails, since it would otherwise check nothing.
ExpectationResult check(const Expectation& expectation, const Report& report);

}  // namespace talkaround::flowgraphs
