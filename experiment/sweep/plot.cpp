#include "experiment/sweep/plot.hpp"

#include <fmt/format.h>

#include "experiment/report/junit.hpp"

namespace talkaround::experiment::sweep {
namespace {

constexpr std::array colours{"#1f62d0", "#d9730d", "#15803d", "#a23bb5", "#0e8c9c", "#c62864"};
constexpr double left_px = 56;
constexpr double top_px = 50;
constexpr double bottom_px = 270;
constexpr double line_px = 17;
constexpr double letter_px = 7.5;
constexpr double least_width_px = 480;
constexpr std::string_view centred = R"(text-anchor="middle")";

/// From a round value to a round value, in round steps.
struct Scale {
  double low;
  double high;
  double step;

  static Scale covering(double least, double most) {
    const double span = most > least ? most - least : std::max(std::abs(most), 1.0);
    const double power = std::pow(10, std::floor(std::log10(span / 6)));
    double step = 10 * power;
    for (const double factor : {5, 2, 1}) {
      step = factor * power >= span / 6 ? factor * power : step;
    }
    const double low = std::floor(least / step + 1e-9) * step;
    return {low, std::max(std::ceil(most / step - 1e-9) * step, low + step), step};
  }

  /// From 0 at the low end to 1 at the high one.
  double place_of(double value) const { return std::clamp((value - low) / (high - low), 0.0, 1.0); }

  std::vector<std::pair<double, std::string>> ticks() const {
    std::vector<std::pair<double, std::string>> all;
    for (auto tick = std::llround(low / step); tick <= std::llround(high / step); ++tick) {
      const double value = static_cast<double>(tick) * step;
      all.emplace_back(place_of(value), fmt::format("{:.12g}", value));
    }
    return all;
  }
};

/// It shows nothing that the figure cannot be, and does not blow up a trifling difference.
Scale scale_for(const Metric& metric, double least, double most) {
  const double ceiling = metric.ceiling().value_or(INFINITY);
  const double least_span = most > 0 ? std::min(most, ceiling) / 50 : metric.ceiling().value_or(1);
  const double high =
      std::min(std::max({most, (least + most + least_span) / 2, least_span}), ceiling);
  return Scale::covering(std::max(std::min(least, high - least_span), 0.0), high);
}

/// Numbers lie where they belong on a scale, and other values get a column each.
struct Across {
  Across(const Axis& axis, int series) {
    if (const auto numbers = axis.numbers(); numbers && numbers->size() > 1) {
      const Scale scale = Scale::covering(std::ranges::min(*numbers), std::ranges::max(*numbers));
      std::ranges::transform(*numbers, std::back_inserter(places),
                             std::bind_front(&Scale::place_of, scale));
      ticks = scale.ticks();
      is_scale = true;
      gap_px = std::min(4.0, width_px / 4 / static_cast<double>(places.size()) / series);
    } else {
      for (const std::string& value : axis.values) {
        places.push_back((static_cast<double>(places.size()) + 0.5) /
                         static_cast<double>(axis.values.size()));
        ticks.emplace_back(places.back(), value);
      }
      width_px = std::max(width_px, (series + 1) * gap_px * static_cast<double>(places.size()));
    }
    for (const auto& [place, text] : ticks) {
      width_px =
          std::max(width_px, static_cast<double>((text.size() + 2) * ticks.size()) * letter_px);
    }
  }

  double x_px(double place) const { return left_px + 12 + place * (width_px - 24); }

  std::vector<double> places;
  std::vector<std::pair<double, std::string>> ticks;
  bool is_scale = false;
  double width_px = least_width_px;
  /// Between the series, so that one does not hide another.
  double gap_px = 10;
};

double y_px(double place) { return bottom_px + (top_px - bottom_px) * place; }

std::string label(double x_px, double y_px, std::string_view text, std::string_view style) {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", x_px, y_px, style,
                     xml_escaped(text));
}

std::string colour_of(int row, int series) {
  return series <= std::ssize(colours) ? colours.at(row)
                                       : fmt::format("hsl({}, 70%, 42%)", 300 * row / series);
}

std::string mark(double x_px, const Estimate& estimate, const Scale& scale,
                 const std::string& colour, double radius_px) {
  const double half = estimate.half_width.value_or(0);
  return fmt::format(
      "<path d=\"M{0:.1f} {1:.1f}h{6}m-{7} 0V{2:.1f}m-{7} 0h{6}\" stroke=\"{3}\" fill=\"none\"/>"
      "<circle cx=\"{4:.1f}\" cy=\"{5:.1f}\" r=\"{7}\" fill=\"{3}\"/>\n",
      x_px - radius_px, y_px(scale.place_of(estimate.mean - half)),
      y_px(scale.place_of(estimate.mean + half)), colour, x_px, y_px(scale.place_of(estimate.mean)),
      2 * radius_px, radius_px);
}

/// The line breaks where a point has no figure.
std::string series_svg(std::span<const PointSummary> points, std::size_t metric,
                       const Across& across, const Scale& scale, double shift_px,
                       const std::string& colour) {
  std::multimap<double, std::optional<Estimate>> by_x_px;
  for (std::size_t column = 0; column < points.size(); ++column) {
    by_x_px.emplace(across.x_px(across.places[column]) + shift_px,
                    points[column].estimates.at(metric));
  }
  const double radius_px = across.width_px / static_cast<double>(points.size()) < 10 ? 1.5 : 3.5;
  std::string marks;
  std::string line;
  char pen = 'M';
  for (const auto& [x_px, estimate] : by_x_px) {
    if (estimate) {
      marks += mark(x_px, *estimate, scale, colour, radius_px);
      line += fmt::format("{}{:.1f} {:.1f}", pen, x_px, y_px(scale.place_of(estimate->mean)));
    }
    pen = estimate && across.is_scale ? 'L' : 'M';
  }
  return fmt::format("<path d=\"{}\" stroke=\"{}\" stroke-width=\"1.5\" fill=\"none\"/>\n{}", line,
                     colour, marks);
}

std::string name_of_series(const Plan& plan, int first_point) {
  std::vector<std::string> settings = plan.values_at(first_point);
  settings.pop_back();
  for (std::size_t axis = 0; axis < settings.size(); ++axis) {
    settings[axis].insert(0, plan.axes[axis].key + " = ");
  }
  return fmt::to_string(fmt::join(settings, ", "));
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
  const Scale scale = scale_for(metrics.at(metric), std::ranges::min(ends), std::ranges::max(ends));
  const Axis axis = plan.axes.empty() ? Axis{"", {""}} : plan.axes.back();
  const auto columns = static_cast<int>(axis.values.size());
  const int series = plan.point_count() / columns;
  const Across across(axis, series);
  const double right_px = left_px + across.width_px;

  std::string body =
      label(8, 18, metrics.at(metric).label, R"(font-size="14" font-weight="bold")") +
      label(8, 34,
            fmt::format("{}. {}", summary.provenance(),
                        plan.seeds == 1
                            ? "One seed, so no intervals."
                            : fmt::format("Means of up to {} seeds, 95% intervals.", plan.seeds)),
            R"(fill="#5b6777")") +
      label((left_px + right_px) / 2, bottom_px + 2.2 * line_px, axis.key, centred);
  for (const auto& [place, text] : scale.ticks()) {
    body += fmt::format(R"(<path d="M{} {:.1f}H{}" stroke="#d9dee6"/>)", left_px, y_px(place),
                        right_px) +
            label(left_px - 6, y_px(place) + 4, text, R"(text-anchor="end")");
  }
  for (const auto& [place, text] : across.ticks) {
    body += fmt::format(R"(<path d="M{:.1f} {}V{}" stroke="#d9dee6"/>)", across.x_px(place), top_px,
                        bottom_px) +
            label(across.x_px(place), bottom_px + line_px, text, centred);
  }
  double width_px = right_px + 36;
  for (int row = 0; row < series; ++row) {
    const std::string colour = colour_of(row, series);
    body += series_svg(std::span(summary.points).subspan(row * columns, columns), metric, across,
                       scale, across.gap_px * (row - (series - 1) / 2.0), colour);
    if (series > 1) {
      const std::string name = name_of_series(plan, row * columns);
      body += label(left_px, bottom_px + (3.4 + row) * line_px, name,
                    fmt::format(R"(fill="{}")", colour));
      width_px = std::max(width_px, left_px + static_cast<double>(name.size()) * letter_px);
    }
  }
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0f}\" height=\"{:.0f}\" "
      "font-family=\"sans-serif\" "
      "font-size=\"12\" fill=\"#17202c\">\n<rect width=\"100%\" height=\"100%\" "
      "fill=\"#fff\"/>\n{}</svg>\n",
      width_px, bottom_px + (3 + (series > 1 ? series : 0)) * line_px, body);
}

}  // namespace talkaround::experiment::sweep
