#include "pages/sweep_page.hpp"

#include <nlohmann/json.hpp>

#include "experiment/sweep/plot.hpp"
#include "experiment/sweep/rerun.hpp"
#include "experiment/sweep/verdict.hpp"
#include "pages/lone_page.hpp"

namespace talkaround::pages {
namespace {

namespace sweep = experiment::sweep;

using experiment::metrics;

/// Rows without names, since there can be a million points.
nlohmann::json estimates_of(const sweep::PointSummary& point) {
  nlohmann::json rows = nlohmann::json::array();
  for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
    nlohmann::json& row = rows.emplace_back();
    if (const std::optional<sweep::Estimate>& estimate = point.estimates.at(metric)) {
      const sweep::SeedFigure& worst = point.worst_seeds.at(metric);
      row = {rounded(estimate->mean, 6),  nullptr,
             point.seeds_with.at(metric), worst.seed,
             rounded(worst.figure, 6),    rounded(worst.heard_percent, 6)};
      if (estimate->half_width) {
        row[1] = rounded(*estimate->half_width, 6);
      }
    }
  }
  return rows;
}

/// For each axis across, the linear plot and perhaps the logarithmic one.
nlohmann::json plots_of(const sweep::Plan& plan, const sweep::Summary& summary,
                        std::size_t metric) {
  nlohmann::json plots;
  for (std::size_t across = 0; across < std::max<std::size_t>(plan.axes.size(), 1); ++across) {
    const auto numbers = plan.axes.empty() ? std::nullopt : plan.axes[across].numbers();
    const bool suits_logarithm = numbers && numbers->size() > 1 && std::ranges::min(*numbers) > 0;
    nlohmann::json& scales = plots.emplace_back(nlohmann::json::array());
    for (const bool is_logarithmic :
         suits_logarithm ? std::vector{false, true} : std::vector{false}) {
      scales.push_back(
          plot_svg(plan, summary, {metric, across, is_logarithmic, true}).value_or(""));
    }
  }
  return plots;
}

}  // namespace

void write_sweep_page(const sweep::Folder& folder, const sweep::Summary& summary,
                      const std::filesystem::path& program) {
  const sweep::Plan& plan = folder.plan();
  nlohmann::json data{{"title", plan.scenario_file.stem().string()},
                      {"provenance", summary.provenance()},
                      {"seeds", plan.seeds},
                      {"missing_jobs", summary.missing_jobs.size()},
                      {"faults", summary.faults},
                      {"overrides", plan.overrides},
                      {"failing_runs", summary.failing_runs()},
                      {"unmet", nlohmann::json::array()},
                      {"axes", nlohmann::json::array()}};
  for (const sweep::Axis& axis : plan.axes) {
    data["axes"].push_back({{"key", axis.key}, {"values", axis.values}});
  }
  for (const experiment::JunitCase& each : cases_of(plan, summary)) {
    if (!each.failures.empty()) {
      data["unmet"].push_back(nlohmann::json::array({each.name, each.failures.front()}));
    }
  }
  for (std::size_t index = 0; index < metrics.size(); ++index) {
    const experiment::Metric& metric = metrics.at(index);
    const std::optional<double> ceiling = metric.ceiling();
    data["figures"].push_back({{"name", metric.name},
                               {"label", metric.label},
                               {"ceiling", ceiling ? nlohmann::json(*ceiling) : nlohmann::json()},
                               {"is_more_better", metric.is_more_better()},
                               {"plots", plots_of(plan, summary, index)}});
  }
  const sweep::Reruns reruns(folder, program);
  write_page(folder.page(), "<!doctype html>", "sweep", data, [&](OutputFile& page) {
    for (int point = 0; point < plan.point_count(); ++point) {
      page.write(point == 0 ? R"(,"points":[)" : ",");
      page.write(inline_json({{"runs", summary.points[point].runs},
                              {"command", reruns.command_for(point)},
                              {"estimates", estimates_of(summary.points[point])}}));
    }
    page.write("]");
  });
}

}  // namespace talkaround::pages
