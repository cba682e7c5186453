#include "settings/state_folder.hpp"

namespace talkaround::settings {

std::filesystem::path read_state_folder(TableReader& table) {
  if (table.has("state_folder")) {
    return table.path("state_folder");
  }
  const char* state_home = std::getenv("XDG_STATE_HOME");
  const char* home = std::getenv("HOME");
  if (state_home != nullptr && *state_home != '\0') {
    return std::filesystem::path(state_home) / "talkaround";
  }
  return std::filesystem::path(home != nullptr ? home : ".") / ".local/state/talkaround";
}

}  // namespace talkaround::settings
