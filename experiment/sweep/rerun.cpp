#include "experiment/sweep/rerun.hpp"

#include <fmt/format.h>

#include "core/files.hpp"
#include "core/names.hpp"
#include "core/text.hpp"

namespace talkaround::experiment::sweep {

Reruns::Reruns(const Folder& folder, std::filesystem::path program)
    : folder_(folder),
      program_(std::move(program)),
      scenario_(std::filesystem::weakly_canonical(folder.path()) / "rerun" /
                folder.plan().scenario_file.filename()) {
  make_folder(scenario_.parent_path());
  replace_file(scenario_, folder.plan().scenario_text);
}

std::string Reruns::command_for(int point) const {
  const Plan& plan = folder_.plan();
  Assignments assignments;
  for (const std::string& text : plan.overrides) {
    const std::size_t equals = text.find('=');
    assignments.emplace_back(text.substr(0, equals), text.substr(equals + 1));
  }
  const std::vector<std::string> values = plan.values_at(point);
  for (std::size_t axis = 0; axis < values.size(); ++axis) {
    assignments.emplace_back(plan.axes[axis].key, values[axis]);
  }
  for (const settings::Setting& setting : plan.settings_of(point * plan.seeds).children) {
    pin_files(setting, setting.key, assignments);
  }
  std::string command = fmt::format("{} run {}", for_shell(program_), for_shell(scenario_));
  for (const auto& [key, value] : assignments) {
    command += " --set " + for_shell(fmt::format("{}={}", key, value));
  }
  return plan.lab_file.empty() ? command : command + " --lab " + for_shell(plan.lab_file);
}

void Reruns::pin_files(const settings::Setting& setting, const std::string& key,
                       Assignments& assignments) const {
  const auto* text = std::get_if<std::string>(&setting.value);
  // A node may well have the name of a file, and `--set` finds it by that name.
  if (text != nullptr && setting.key != "name" && folder_.reads(setting.folder / *text)) {
    std::erase_if(assignments, [&](const auto& each) { return lower_case(each.first) == key; });
    assignments.emplace_back(key, std::filesystem::absolute(setting.folder / *text));
  }
  for (std::size_t index = 0; index < setting.children.size(); ++index) {
    const settings::Setting& child = setting.children[index];
    pin_files(child, key + '.' + (setting.is_list() ? std::to_string(index) : child.key),
              assignments);
  }
}

}  // namespace talkaround::experiment::sweep
