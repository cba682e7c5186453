#pragma once

#include "cli/options.hpp"

namespace talkaround::cli {

/// The commands with their options, and the one that the arguments selected.
struct Grammar {
  CLI::App app{"A software-defined-radio testbed for push-to-talk.", "talkaround"};
  std::function<int()> selected;

  /// The arguments live as long as the command's callback.
  template <typename Arguments>
  std::pair<CLI::App&, Arguments&> add(const char* name, const char* summary,
                                       int (*command)(const Arguments&),
                                       CLI::App* parent = nullptr) {
    const auto arguments = std::make_shared<Arguments>();
    CLI::App* parser = (parent != nullptr ? parent : &app)->add_subcommand(name, summary);
    parser->callback([=, this] { selected = [=] { return command(*arguments); }; });
    return {*parser, *arguments};
  }
};

/// The commands that take a scenario or its results.
void add_experiment_family(Grammar& grammar);
/// Those that use a radio or a running node, or serve browsers.
void add_live_family(Grammar& grammar);
/// Those that only read and write files.
void add_file_family(Grammar& grammar);

}  // namespace talkaround::cli
