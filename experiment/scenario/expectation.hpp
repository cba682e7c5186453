#pragma once

#include <map>

#include "settings/table_reader.hpp"

namespace talkaround::experiment {

/// What an expectation says for a field that is null.
inline constexpr std::string_view no_word = "none";

/// One `[[expect]]` entry: which spurts, messages or alerts it is about, at which listeners, and
/// what must hold for each. Or what must hold for the run's summary.
struct Expectation {
  enum class Of { spurt, message, alert, summary, plain };

  std::string where;
  std::optional<std::string> name;
  Of of = Of::spurt;
  /// Or the sender.
  std::optional<std::string> talker;
  /// Counts from 1, among the talker's spurts if one is named.
  std::optional<std::int64_t> spurt;
  std::optional<std::string> listener;
  /// By the key that states them.
  std::map<std::string, std::string> words;
  std::map<std::string, double> limits;
};

Expectation read_expectation(settings::TableReader& table,
                             const std::vector<std::string>& node_names,
                             const std::vector<Expectation>& earlier);

}  // namespace talkaround::experiment
