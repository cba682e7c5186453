#include "experiment/sweep/plot.hpp"

#include <fmt/format.h>

#include "experiment/report/junit.hpp"

namespace talkaround::experiment::sweep {
namespace {

constexpr std::array colours{"#1f62d0", "#d9730d", "#15803d", "#a23bb5", "#0e8c9c", "#c62864"};
constexpr double left_px = 56;
constexpr double top_px = 46;
constexpr double bottom_px = 250;
constexpr double line_px = 17;

/// From a round value to a round value, in round steps.
struct Scale {
  double low;
  double high;
  double step;

  static Scale covering(double least, double most) {
    const double rough = std::max({most - least, std::abs(most) / 50, 1e-3}) / 5;
    const double power = std::pow(10, std::floor(std::log10(rough)));
    double step = 10 * power;
    for (const double factor : {5, 2, 1}) {
      step = factor * power >= rough ? factor * power : step;
    }
    const double low = std::floor(least / step) * step;
    return {low, std::max(std::ceil(most / step) * step, low + step), step};
  }

  double y_px(double value) const {
    return bottom_px + (top_px - bottom_px) * (value - low) / (high - low);
  }
};

std::string label(double x_px, double y_px, std::string_view text, std::string_view style) {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", x_px, y_px, style,
                     xml_escaped(text));
}

std::string mark(double x_px, const Estimate& estimate, const Scale& scale, const char* colour) {
  const double half = estimate.half_width.value_or(0);
  return fmt::format(
      "<path d=\"M{0:.1f} {1:.1f}h8m-4 0V{2:.1f}m-4 0h8\" stroke=\"{3}\" stroke-width=\"1.5\" "
      "fill=\"none\"/>"
      "<circle cx=\"{4:.1f}\" cy=\"{5:.1f}\" r=\"3.5\" fill=\"{3}\"/>\n",
      x_px - 4, scale.y_px(estimate.mean - half), scale.y_px(estimate.mean + half), colour, x_px,
      scale.y_px(estimate.mean));
}

}  // namespace

std::optional<std::string> plot_svg(const Plan& plan, const Summary& summary, std::size_t metric) {
  std::vector<double> ends;
  for (const PointSummary& point : summary.points) {
    if (const std::optional<Estimate>& each = point.estimates.at(metric)) {
      ends.insert(ends.end(), {each->mean - each->half_width.value_or(0),
                               each->mean + each->half_width.value_or(0)});
    }
  }
  if (ends.empty()) {
    return std::nullopt;
  }
  const Scale scale = Scale::covering(std::ranges::min(ends), std::ranges::max(ends));
  const Axis across = plan.axes.empty() ? Axis{"", {""}} : plan.axes.back();
  const auto columns = static_cast<int>(across.values.size());
  const int series = plan.point_count() / columns;
  const double column_px = std::max(380.0 / columns, std::max(48.0, 12.0 * series));
  const double right_px = left_px + columns * column_px;
  constexpr std::string_view centred = R"(text-anchor="middle")";

  std::string body =
      label(8, 18, metrics.at(metric).label, R"(font-size="14" font-weight="bold")") +
      label(8, 34,
            fmt::format("Emulated by {}. Means of up to {} seeds, 95% intervals.",
                        summary.engines(), plan.seeds),
            R"(fill="#5b6777")") +
      label((left_px + right_px) / 2, bottom_px + 2 * line_px, across.key, centred);
  for (int tick = 0; tick <= std::lround((scale.high - scale.low) / scale.step); ++tick) {
    const double value = scale.low + tick * scale.step;
    body += fmt::format(R"(<path d="M{} {:.1f}H{}" stroke="#d9dee6"/>)", left_px, scale.y_px(value),
                        right_px) +
            label(left_px - 6, scale.y_px(value) + 4, fmt::format("{:g}", rounded(value, 6)),
                  R"(text-anchor="end")");
  }
  for (int point = 0; point < plan.point_count(); ++point) {
    const auto [row, column] = std::div(point, columns);
    const char* colour = colours.at(row % colours.size());
    const double centre_px = left_px + (column + 0.5) * column_px;
    body += row == 0 ? label(centre_px, bottom_px + line_px, across.values[column], centred) : "";
    if (const std::optional<Estimate>& estimate = summary.points[point].estimates.at(metric)) {
      body += mark(centre_px + 10 * (row - (series - 1) / 2.0), *estimate, scale, colour);
    }
    if (column == 0 && series > 1) {
      std::vector<std::string> settings;
      for (std::size_t axis = 0; axis + 1 < plan.axes.size(); ++axis) {
        settings.push_back(plan.axes[axis].key + " = " + plan.values_at(point)[axis]);
      }
      body += label(left_px, bottom_px + (3 + row) * line_px,
                    fmt::to_string(fmt::join(settings, ", ")), fmt::format(R"(fill="{}")", colour));
    }
  }
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0f}\" height=\"{:.0f}\" "
      "font-family=\"sans-serif\" "
      "font-size=\"12\" fill=\"#17202c\">\n<rect width=\"100%\" height=\"100%\" "
      "fill=\"#fff\"/>\n{}</svg>\n",
      right_px + 14, bottom_px + (2.6 + (series > 1 ? series : 0)) * line_px, body);
}

}  // namespace talkaround::experiment::sweep
