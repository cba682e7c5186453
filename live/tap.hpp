#pragma once

#include "flowgraphs/wire/wire.hpp"
#include "observe/picture/scope.hpp"
#include "survey/survey_row.hpp"

namespace talkaround::live {

/// All that joins one node to the web service. The node's side never waits.
struct Tap {
  /// Set if wired users talk through this node.
  std::optional<flowgraphs::wire::Wire> wire;
  observe::Scope scope;
  /// Its events, as the lines of events.jsonl.
  Mailbox<std::string> lines{4096};
  Mailbox<survey::SurveyRow> survey_rows{256};
  /// In a scenario: whether to switch it on.
  Mailbox<bool> power{16};
};

// A node without a web service has a null tap.
inline observe::Scope* scope_of(Tap* tap) { return tap != nullptr ? &tap->scope : nullptr; }
inline flowgraphs::wire::Wire* wire_of(Tap* tap) {
  return tap != nullptr && tap->wire ? &*tap->wire : nullptr;
}

}  // namespace talkaround::live
