#pragma once

#include "air/propagation.hpp"
#include "observe/picture/scope.hpp"
#include "survey/survey_row.hpp"
#include "flowgraphs/wire/wire.hpp"

namespace talkaround::flowgraphs {

/// All that joins one node to the web service. The node's side never waits.
struct Tap {
  /// Set if wired users talk through this node.
  std::optional<wire::Wire> wire;
  Scope scope;
  /// Its events, as the lines of events.jsonl.
  Mailbox<std::string> lines{4096};
  Mailbox<SurveyRow> survey_rows{256};
  /// In a scenario: whether to switch it on.
  Mailbox<bool> power{16};
};

// A node without a web service has a null tap.
inline Scope* scope_of(Tap* tap) { return tap != nullptr ? &tap->scope : nullptr; }
inline wire::Wire* wire_of(Tap* tap) { return tap != nullptr && tap->wire ? &*tap->wire : nullptr; }

/// The same for a whole scenario.
struct Stage {
  explicit Stage(std::size_t node_count) : taps(node_count) {}

  std::vector<Tap> taps;
  Mailbox<std::pair<std::size_t, air::Position>> moves{256};
};

}  // namespace talkaround::flowgraphs
