#include "experiment/compare/results_reader.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "experiment/compare/run_samples.hpp"
#include "experiment/report/report_json.hpp"
#include "experiment/sweep/job.hpp"

namespace talkaround::experiment::compare {
namespace {

using Json = nlohmann::json;

void flatten(const settings::Setting& setting, const std::string& key,
             std::map<std::string, std::string>& values) {
  if (!setting.is_table() && !setting.is_list()) {
    const auto* text = std::get_if<std::string>(&setting.value);
    values[key.substr(1)] = text != nullptr ? *text : setting.shown();
  }
  for (std::size_t index = 0; index < setting.children.size(); ++index) {
    const settings::Setting& child = setting.children[index];
    flatten(child, key + '.' + (setting.is_list() ? std::to_string(index) : child.key), values);
  }
}

/// The scenario is not read in full, since the files that it names may be gone.
void add_sweep_basis(const sweep::Plan& plan, Results& results) {
  flatten(plan.settings_of(0), "", results.settings);
  double nodes = 0;
  for (const auto& [key, value] : results.settings) {
    if (std::ranges::count(key, '.') == 2) {
      nodes += key.starts_with("node.") && key.ends_with(".name") ? 1 : 0;
      nodes += key.starts_with("crowd.") && key.ends_with(".count") ? std::atof(value.c_str()) : 0;
    }
  }
  std::vector<std::string> axes;
  for (const auto& [key, values] : plan.axes) {
    axes.push_back(fmt::format("{}={}", lower_case(key), fmt::join(values, ",")));
  }
  const auto duration = results.settings.find("duration_s");
  results.basis = {{"axes", axes.empty() ? "none" : fmt::to_string(fmt::join(axes, " "))},
                   {"duration_s", duration == results.settings.end()
                                      ? "the default"
                                      : fmt::to_string(std::atof(duration->second.c_str()))},
                   {"number of nodes", fmt::to_string(nodes)}};
}

Results read_sweep(const std::filesystem::path& path) {
  const sweep::Folder folder(path);
  const sweep::Plan& plan = folder.plan();
  Results results{.path = path, .is_sweep = true};
  add_sweep_basis(plan, results);
  for (int job = 0; job < plan.job_count(); ++job) {
    if (job % plan.seeds == 0) {
      const std::vector<std::string> values = plan.values_at(job / plan.seeds);
      PointSamples& point = results.points.emplace_back();
      for (std::size_t axis = 0; axis < values.size(); ++axis) {
        point.settings.emplace_back(plan.axes[axis].key, values[axis]);
      }
    }
    // The job that crashed may be the very one that got worse.
    const std::optional<sweep::JobResult> result = read_result(folder, job);
    if (!result) {
      throw InputError("{} lacks the result of job {}; `talkaround sweep --out {}` runs it",
                       path.string(), job, for_shell(path));
    }
    results.engines.insert(result->engine);
    for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
      results.points.back().samples.at(metric).push_back(result->figures.at(metric));
    }
  }
  return results;
}

/// Presses, alerts and messages are paired in order, so both runs must have the same.
void add_senders(const Json& report, const char* list, const char* sender, const char* one,
                 Results& results) {
  const Json entries = report.value(list, Json::array());
  results.basis[fmt::format("number of {}", list)] = std::to_string(entries.size());
  for (std::size_t index = 0; index < entries.size(); ++index) {
    results.basis[fmt::format("sender of {} {}", one, index + 1)] = entries[index].at(sender);
  }
}

Results read_run(const std::filesystem::path& path, const std::filesystem::path& file) try {
  const Json report = Json::parse(open_input(file));
  if (report.at("format") > report_format) {
    throw InputError("{} is a report of a later version of Talkaround", file.string());
  }
  if (const Json failure = report.value("failure", Json()); !failure.is_null()) {
    throw InputError("the run in {} broke off: {}", path.string(), failure.get<std::string>());
  }
  const std::string source = report.value("source", "emulated");
  Results results{.path = path,
                  .is_sweep = false,
                  .basis = {{"number of nodes", std::to_string(report.at("nodes").size())}},
                  .engines = {source == "emulated" ? report.value("engine", "samples") : source},
                  .points = {samples_of_run(report)}};
  // Radios stop when they are told to, and so never twice at the same time.
  if (source == "emulated") {
    results.basis["duration_s"] = fmt::to_string(report.at("emulated_s").get<double>());
  }
  add_senders(report, "spurts", "talker", "spurt", results);
  add_senders(report, "alerts", "from", "alert", results);
  add_senders(report, "messages", "from", "message", results);
  const Json settings = report.at("settings").flatten();
  for (const auto& [pointer, value] : settings.items()) {
    std::string key = pointer.substr(std::min<std::size_t>(1, pointer.size()));
    std::ranges::replace(key, '/', '.');
    results.settings[key] = value.is_string() ? value.get<std::string>() : value.dump();
  }
  return results;
} catch (const Json::exception& error) {
  throw InputError("{} is no report of a run, or is damaged: {}", file.string(), error.what());
}

}  // namespace

Results read_results(const std::filesystem::path& path) {
  const bool is_folder = std::filesystem::is_directory(path);
  const std::filesystem::path report = is_folder ? path / "report.json" : path;
  const bool is_sweep = is_folder && std::filesystem::exists(path / "plan.json");
  if (is_folder && !is_sweep && !std::filesystem::exists(report)) {
    throw InputError("{} holds neither a sweep nor a run", path.string());
  }
  Results results = is_sweep ? read_sweep(path) : read_run(path, report);
  results.basis["engine"] = fmt::to_string(fmt::join(results.engines, " and "));
  results.settings.erase("engine");
  return results;
}

}  // namespace talkaround::experiment::compare
