#include "experiment/sweep/plan.hpp"

#include <fmt/format.h>
#include <boost/algorithm/string/trim.hpp>
#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "experiment/run/emulation.hpp"

namespace talkaround::experiment::sweep {
namespace {

// Slurm's default limit on an array. Beyond it, each task takes several jobs.
constexpr int most_array_tasks = 1000;

/// Values from the command line belong to no file, and so have no folder of their own.
void anchor_paths(settings::Setting& setting, const std::filesystem::path& folder) {
  if (setting.folder.empty()) {
    setting.folder = folder;
  }
  for (settings::Setting& child : setting.children) {
    anchor_paths(child, folder);
  }
}

/// Two numbers with a colon may be a name, so only a key that refuses them shows what was meant.
Scenario checked_scenario(const Plan& plan, int point) try {
  return plan.scenario_of(point * plan.seeds);
} catch (const InputError& error) {
  const std::string_view message = error.what();
  if (message.ends_with("must be a number, without quotes") && message.starts_with("--") &&
      message.find(':') < message.find(": ")) {
    throw InputError("{}; a range is given as --vary KEY=FROM:TO:STEP", message);
  }
  throw;
}

}  // namespace

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Inputs, program, files)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Axis, key, values)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Plan, scenario_file, scenario_text, overrides, axes, seeds,
                                   lab_file)

bool Plan::is_same_grid(const Plan& other) const {
  return std::tie(scenario_file, scenario_text, overrides, axes, seeds, lab_file) ==
         std::tie(other.scenario_file, other.scenario_text, other.overrides, other.axes,
                  other.seeds, other.lab_file);
}

int Plan::point_count() const {
  int count = 1;
  for (const Axis& axis : axes) {
    count *= static_cast<int>(axis.values.size());
  }
  return count;
}

std::vector<std::string> Plan::values_at(int point) const {
  std::vector<std::string> values(axes.size());
  for (std::size_t index = axes.size(); index-- > 0;) {
    const auto count = static_cast<int>(axes[index].values.size());
    values[index] = axes[index].values[point % count];
    point /= count;
  }
  return values;
}

std::string Plan::name_of(int point) const {
  std::vector<std::string> assignments = values_at(point);
  for (std::size_t index = 0; index < axes.size(); ++index) {
    assignments[index].insert(0, axes[index].key + '=');
  }
  return fmt::to_string(fmt::join(assignments, " "));
}

settings::Setting Plan::settings_of(int job) const {
  settings::Setting root = settings::parse_settings(scenario_text, scenario_file);
  for (const std::string& assignment : overrides) {
    settings::override_setting(root, assignment);
  }
  const std::vector<std::string> values = values_at(job / seeds);
  for (std::size_t index = 0; index < axes.size(); ++index) {
    settings::override_setting(root, axes[index].key + '=' + values[index], "--vary");
  }
  settings::override_setting(root, fmt::format("seed={}", job % seeds + 1), "--seeds");
  anchor_paths(root, working_folder);
  return root;
}

Scenario Plan::scenario_of(int job) const { return read_scenario(settings_of(job), scenario_file); }

lab::Casting Plan::casting_of(int job) const {
  return lab::cast(lab::read_lab(lab_file), settings_of(job), scenario_file);
}

void Plan::check() const {
  double jobs = seeds;
  for (const Axis& axis : axes) {
    jobs *= static_cast<double>(axis.values.size());
    if (lower_case(axis.key) == "seed" ||
        std::ranges::count(axes, lower_case(axis.key),
                           [](const Axis& each) { return lower_case(each.key); }) > 1) {
      throw InputError("--vary {}: each key is varied once, and the seed by --seeds", axis.key);
    }
  }
  for (const std::string& assignment : overrides) {
    if (lower_case(boost::trim_copy(assignment.substr(0, assignment.find('=')))) == "seed") {
      throw InputError("--set {}: a sweep's seeds come from --seeds", assignment);
    }
  }
  if (jobs < 1 || jobs > most_jobs) {
    throw InputError("the sweep has {} jobs, and can have from 1 to {}", jobs, most_jobs);
  }
}

Folder Folder::claim(const std::filesystem::path& path, const Plan& plan,
                     const std::filesystem::path& program) {
  plan.check();
  std::set<std::filesystem::path> files;
  for (int point = 0; point < plan.point_count(); ++point) {
    const Scenario scenario = checked_scenario(plan, point);
    require_suitable(scenario, {});
    files.insert(scenario.input_files.begin(), scenario.input_files.end());
    if (!plan.lab_file.empty()) {
      files.insert(plan.lab_file);
      for (const lab::Seat& seat : plan.casting_of(point * plan.seeds).seats) {
        files.insert(seat.radio.radio_files.begin(), seat.radio.radio_files.end());
      }
    }
  }
  if (const std::string text =
          nlohmann::json(plan).dump(-1, ' ', false, nlohmann::json::error_handler_t::ignore);
      !nlohmann::json::parse(text).get<Plan>().is_same_grid(plan)) {
    throw InputError("a sweep needs its scenario's path and its options in UTF-8");
  }
  if (!std::filesystem::exists(path / "plan.json")) {
    if (std::filesystem::exists(path) && !std::filesystem::is_empty(path)) {
      throw InputError("{} holds other files; give a sweep a folder of its own", path.string());
    }
    make_folder(path);
    nlohmann::json json = plan;
    json["format"] = sweep_format;
    json["working_folder"] = plan.working_folder;
    json["inputs"] = Inputs::of(program, files);
    replace_file(path / "plan.json",
                 json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n');
  }
  Folder folder(path);
  if (!folder.plan().is_same_grid(plan)) {
    throw InputError(
        "{} holds a sweep of another scenario or grid; choose another --out, or give "
        "only --out to go on with that one",
        path.string());
  }
  // Jobs that ran side by side would fight for a lab's radios.
  if (plan.lab_file.empty()) {
    folder.write_job_lists(program);
  }
  return folder;
}

Folder::Folder(const std::filesystem::path& path) try : path_(std::filesystem::absolute(path)) {
  auto json = nlohmann::json::parse(open_input(path / "plan.json"));
  if (json.at("format") > sweep_format) {
    throw InputError("{} is a sweep of a later version of Talkaround", path.string());
  }
  json.emplace("lab_file", "");
  plan_ = json;
  plan_.working_folder = json.value("working_folder", "");
  if (json.contains("inputs")) {
    inputs_ = json.at("inputs").get<Inputs>();
  }
  plan_.check();
  make_folder(path / "results");
} catch (const nlohmann::json::exception& error) {
  throw InputError("{} is damaged: {}", (path / "plan.json").string(), error.what());
}

bool Folder::check_inputs(const std::filesystem::path& program) const {
  if (const auto changes = inputs_.value_or(Inputs()).changes(program);
      inputs_ && !changes.empty()) {
    throw InputError(
        "{} changed after the sweep in {} began, so its results would not be comparable; "
        "choose another --out, or give --merge to see the old results",
        fmt::join(changes, " and "), path_.string());
  }
  return inputs_.has_value();
}

bool Folder::reads(const std::filesystem::path& file) const {
  std::error_code ignored;
  return inputs_
             ? inputs_->files.contains(std::filesystem::absolute(file, ignored).lexically_normal())
             : std::filesystem::is_regular_file(file, ignored);
}

std::filesystem::path Folder::result_of(int job) const {
  return path_ / "results" / fmt::format("{}.json", job);
}

void Folder::write_job_lists(const std::filesystem::path& program) const {
  const std::string command =
      fmt::format("{} sweep --out {} --job", for_shell(program), for_shell(path_));
  const int jobs = plan_.job_count();
  std::string lines;
  for (int job = 0; job < jobs; ++job) {
    lines += fmt::format("{} {}\n", command, job);
  }
  replace_file(path_ / "jobs.txt", lines);
  const int tasks = std::min(jobs, most_array_tasks);
  replace_file(path_ / "slurm.sh", fmt::format(R"(#!/bin/sh
#SBATCH --job-name=talkaround
#SBATCH --array=0-{}
status=0
for job in $(seq "$SLURM_ARRAY_TASK_ID" {} {}); do
  {} "$job" || status=1
done
exit "$status"
)",
                                               tasks - 1, tasks, jobs - 1, command));
}

}  // namespace talkaround::experiment::sweep
