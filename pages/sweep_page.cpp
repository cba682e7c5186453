#include "pages/sweep_page.hpp"

#include <nlohmann/json.hpp>

#include "experiment/sweep/rerun.hpp"
#include "pages/lone_page.hpp"

namespace talkaround::pages {
namespace {

namespace sweep = experiment::sweep;

template <typename Value>
nlohmann::json value_or_null(const std::optional<Value>& value) {
  return value ? nlohmann::json(*value) : nlohmann::json();
}

/// Rows without names, since there can be a million points.
nlohmann::json estimates_of(const sweep::PointSummary& point) {
  nlohmann::json rows = nlohmann::json::array();
  for (std::size_t metric = 0; metric < sweep::metrics.size(); ++metric) {
    nlohmann::json& row = rows.emplace_back();
    if (const std::optional<sweep::Estimate>& estimate = point.estimates.at(metric)) {
      const sweep::WorstSeed& worst = point.worst_seeds.at(metric);
      row = {rounded(estimate->mean, 6), nullptr, worst.of_seeds, worst.seed,
             rounded(worst.figure, 6)};
      if (estimate->half_width) {
        row[1] = rounded(*estimate->half_width, 6);
      }
    }
  }
  return rows;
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
                      {"axes", nlohmann::json::array()}};
  for (const sweep::Axis& axis : plan.axes) {
    data["axes"].push_back(
        {{"key", axis.key}, {"values", axis.values}, {"numbers", value_or_null(axis.numbers())}});
  }
  for (const sweep::Metric& metric : sweep::metrics) {
    data["figures"].push_back({{"name", metric.name},
                               {"label", metric.label},
                               {"ceiling", value_or_null(metric.ceiling())},
                               {"is_more_better", metric.is_more_better()}});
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
