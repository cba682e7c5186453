#include "cli/live_arguments.hpp"

namespace talkaround::cli {

flowgraphs::RadioFile load_radio_file(const RadioArguments& arguments) {
  flowgraphs::Setting root = flowgraphs::stack_files(arguments.files);
  for (const std::string& assignment : arguments.overrides) {
    flowgraphs::override_setting(root, assignment);
  }
  for (const auto& [option, assignment] : arguments.shorthands) {
    flowgraphs::override_setting(root, assignment, option);
  }
  flowgraphs::RadioFile file = flowgraphs::read_radio_file(root);
  std::ranges::for_each(file.warnings, print_warning);
  file.uhd.stop = stop_on_signals();
  return file;
}

}  // namespace talkaround::cli
