#include "experiment/sweep/plot.hpp"

#include <fmt/format.h>

#include "experiment/plot/drawing.hpp"

namespace talkaround::experiment::sweep {
namespace {

/// Numbers lie where they belong on a scale, and other values get a column each.
struct Across {
  Across(const Axis& axis, bool is_logarithmic) {
    const std::vector<double> numbers = axis.numbers().value_or(std::vector<double>());
    is_scale = numbers.size() > 1;
    if (is_scale) {
      const auto [least, most] = std::ranges::minmax(numbers);
      const Scale scale = (is_logarithmic ? Scale::logarithmic : Scale::linear)(least, most);
      std::ranges::transform(numbers, std::back_inserter(places),
                             std::bind_front(&Scale::place_of, scale));
      ticks = scale.ticks();
    } else {
      for (const std::string& value : axis.values) {
        places.push_back((static_cast<double>(places.size()) + 0.5) /
                         static_cast<double>(axis.values.size()));
        ticks.push_back({places.back(), value});
      }
    }
  }

  std::vector<double> places;
  std::vector<Tick> ticks;
  bool is_scale;
};

/// The points of one line, in the order of the axis across.
struct Series {
  std::string name;
  std::vector<int> points;
};

std::vector<Series> series_of(const Plan& plan, std::size_t across) {
  std::vector<Series> all;
  std::map<std::string, std::size_t> rows;
  for (int point = 0; point < plan.point_count(); ++point) {
    const std::vector<std::string> values = plan.values_at(point);
    std::string name;
    for (std::size_t axis = 0; axis < values.size(); ++axis) {
      if (axis != across) {
        name +=
            fmt::format("{}{} = {}", name.empty() ? "" : ", ", plan.axes[axis].key, values[axis]);
      }
    }
    const auto [row, is_new] = rows.emplace(name, all.size());
    (is_new ? all.emplace_back(Series{name}) : all[row->second]).points.push_back(point);
  }
  return all;
}

std::string caption_of(const Plan& plan, const Summary& summary) {
  return fmt::format("{}. {}", summary.provenance(),
                     plan.seeds == 1
                         ? "One seed, so no intervals."
                         : fmt::format("Means of up to {} seeds, 95% intervals.", plan.seeds));
}

std::string draw(const Plan& plan, const Summary& summary, const PlotView& view,
                 const Scale& scale) {
  const Axis axis = plan.axes.empty() ? Axis{"", {""}} : plan.axes.at(view.across);
  const Across across(axis, view.is_logarithmic);
  Drawing drawing(metrics.at(view.metric).label, view.is_for_page ? "" : caption_of(plan, summary),
                  axis.key, across.ticks, scale.ticks());
  const std::vector<Series> series = series_of(plan, view.across);
  const auto rows = static_cast<double>(series.size());
  const double column_px = drawing.width_px() / static_cast<double>(across.places.size());
  // The lines stand a little apart, so that one does not hide another.
  const double gap_px = across.is_scale ? std::min(4.0, column_px / 4 / rows)
                                        : std::min(10.0, column_px / (rows + 1));
  for (std::size_t row = 0; row < series.size(); ++row) {
    std::multimap<double, int> points_by_place;
    for (const int point : series[row].points) {
      points_by_place.emplace(across.places[points_by_place.size() % across.places.size()], point);
    }
    std::vector<std::optional<Mark>> marks;
    for (const auto& [place, point] : points_by_place) {
      std::optional<Mark>& mark = marks.emplace_back();
      if (const std::optional<Estimate>& estimate =
              summary.points[point].estimates.at(view.metric)) {
        const auto y_px = [&](double halves) {
          return Drawing::y_px(
              scale.place_of(estimate->mean + halves * estimate->half_width.value_or(0)));
        };
        mark = {drawing.x_px(place) + gap_px * (static_cast<double>(row) - (rows - 1) / 2), y_px(0),
                y_px(-1), y_px(1), point};
      }
    }
    const std::string colour = Drawing::colour_of(row, series.size());
    drawing.add_series(colour, marks, column_px < 10 ? 1.5 : 3.5, across.is_scale);
    if (!view.is_for_page && series.size() > 1) {
      drawing.add_legend(series[row].name, colour);
    }
  }
  return drawing.svg();
}

}  // namespace

std::optional<std::string> plot_svg(const Plan& plan, const Summary& summary,
                                    const PlotView& view) {
  std::vector<double> ends;
  for (const PointSummary& point : summary.points) {
    if (const std::optional<Estimate>& each = point.estimates.at(view.metric)) {
      ends.insert(ends.end(), {each->mean - each->half_width.value_or(0),
                               each->mean + each->half_width.value_or(0)});
    }
  }
  if (ends.empty()) {
    return std::nullopt;
  }
  const auto [least, most] = std::ranges::minmax(ends);
  return draw(plan, summary, view, Scale::for_figure(metrics.at(view.metric), least, most));
}

}  // namespace talkaround::experiment::sweep
