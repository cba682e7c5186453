#include "cli/sweep_table.hpp"

#include <nlohmann/json.hpp>

#include "cli/terminal.hpp"

namespace talkaround::cli {
namespace {

namespace sweep = experiment::sweep;

constexpr std::array<std::string_view, 5> shown_metrics{
    "heard_percent", "whole_percent", "bursts_per_frame", "mouth_to_ear_ms", "access_ms"};

std::string estimate_text(const std::optional<sweep::Estimate>& estimate) {
  if (!estimate) {
    return "-";
  }
  return fmt::format("{:.1f}", estimate->mean) +
         (estimate->half_width ? fmt::format(" +-{:.1f}", *estimate->half_width) : "");
}

std::string checks_text(const sweep::PointSummary& point) {
  if (point.failing_runs > 0) {
    return fmt::format("NOT MET in {}", point.failing_runs);
  }
  return point.checks.empty() ? "-" : "met";
}

}  // namespace

std::string format_sweep(const sweep::Plan& plan, const sweep::Summary& summary) {
  const bool has_checks =
      std::ranges::any_of(summary.points, [](const auto& point) { return !point.checks.empty(); });
  std::vector<std::vector<std::string>> rows(1);
  std::ranges::transform(plan.axes, std::back_inserter(rows[0]), &sweep::Axis::key);
  rows[0].emplace_back("runs");
  rows[0].insert(rows[0].end(), shown_metrics.begin(), shown_metrics.end());
  rows[0].emplace_back(has_checks ? "expectations" : "");
  for (int point = 0; point < plan.point_count(); ++point) {
    const sweep::PointSummary& figures = summary.points[point];
    std::vector<std::string>& row = rows.emplace_back(plan.values_at(point));
    row.push_back(std::to_string(figures.runs));
    for (const std::string_view name : shown_metrics) {
      row.push_back(estimate_text(figures.estimates.at(experiment::metric_index(name))));
    }
    row.push_back(has_checks ? checks_text(figures) : "");
  }
  return format_table(
      rows, std::string(plan.axes.size(), '<') + std::string(1 + shown_metrics.size(), '>') + '<');
}

std::string sweep_json(const sweep::Plan& plan, const sweep::Summary& summary) {
  using Ordered = nlohmann::ordered_json;
  Ordered json{{"provenance", summary.provenance()},
               {"missing_jobs", summary.missing_jobs},
               {"failing_runs", summary.failing_runs()}};
  for (int point = 0; point < plan.point_count(); ++point) {
    const sweep::PointSummary& figures = summary.points[point];
    Ordered& row = json["points"].emplace_back(Ordered{
        {"point", Ordered::object()}, {"runs", figures.runs}, {"expectations", Ordered::array()}});
    for (std::size_t axis = 0; const std::string& value : plan.values_at(point)) {
      row["point"][plan.axes[axis++].key] = value;
    }
    for (const auto& [name, seeds, failure] : figures.checks) {
      row["expectations"].push_back({{"name", name}, {"failing_seeds", seeds}});
    }
    for (std::size_t metric = 0; metric < experiment::metrics.size(); ++metric) {
      const std::string name(experiment::metrics.at(metric).name);
      const std::optional<sweep::Estimate>& estimate = figures.estimates.at(metric);
      row[name] = estimate ? Ordered(estimate->mean) : Ordered();
      row[name + "_ci95"] =
          estimate && estimate->half_width ? Ordered(*estimate->half_width) : Ordered();
    }
  }
  return json.dump(2, ' ', false, Ordered::error_handler_t::replace) + '\n';
}

}  // namespace talkaround::cli
