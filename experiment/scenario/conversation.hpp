#pragma once

#include "core/random.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::experiment {

struct Turn {
  std::size_t node;
  double at_s;
  double for_s;
};

/// A `[[conversation]]`: its nodes take turns at random, with exponential presses and pauses.
std::vector<Turn> read_conversation(settings::TableReader& table,
                                    const std::vector<std::string>& names, double duration_s,
                                    Random& random);

}  // namespace talkaround::experiment
