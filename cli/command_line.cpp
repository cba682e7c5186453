#include "cli/command_line.hpp"

#include "cli/commands.hpp"
#include "cli/grammar.hpp"
#include "core/error.hpp"
#include "core/names.hpp"
#include "core/version.hpp"

namespace talkaround::cli {
namespace {

void refuse_unknown_command(const CLI::App& app, const std::string& word) {
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) {
    names.push_back(command->get_name());
  }
  if (word.empty() || word.starts_with('-') || std::ranges::count(names, word) > 0) {
    return;
  }
  const std::string meant = nearest_name(word, names);
  throw InputError("there is no command \"{}\"; {}", word,
                   meant.empty() ? "see --help" : fmt::format("did you mean {}?", meant));
}

}  // namespace

int execute(int argc, char** argv) {
  Grammar grammar;
  CLI::App& app = grammar.app;
  app.set_version_flag("--version", fmt::format("talkaround {}", version()));
  app.require_subcommand(1);
  add_experiment_family(grammar);
  add_live_family(grammar);
  add_file_family(grammar);
  refuse_unknown_command(app, argc > 1 ? argv[1] : "");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (argc == 1) {
      fmt::print(stderr, "{}", app.help());
      return exit_bad_input;
    }
    return app.exit(error) == 0 ? exit_done : exit_bad_input;
  }
  return grammar.selected();
}

}  // namespace talkaround::cli
