#include "cli/live_arguments.hpp"

#include "cli/survey_analyses.hpp"
#include "virtual_usrp/device.hpp"

namespace talkaround::cli {

settings::RadioFile load_radio_file(const RadioArguments& arguments) {
  settings::Setting root = settings::stack_files(arguments.files);
  for (const std::string& assignment : arguments.overrides) {
    settings::override_setting(root, assignment);
  }
  for (const auto& [option, assignment] : arguments.shorthands) {
    settings::override_setting(root, assignment, option);
  }
  settings::RadioFile file = settings::read_radio_file(root);
  std::ranges::for_each(file.warnings, print_warning);
  virtual_usrp::register_device();
  file.radio.stop = stop_on_signals();
  return file;
}

std::optional<GeoPoint> fixed_position_of(const std::vector<double>& degrees) {
  return point_of("--position", degrees);
}

}  // namespace talkaround::cli
