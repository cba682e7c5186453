#include "experiment/sweep/plot.hpp"

#include <fmt/format.h>

#include "experiment/report/xml.hpp"
#include "experiment/sweep/scale.hpp"

namespace talkaround::experiment::sweep {
namespace {

constexpr std::array colours{"#1f62d0", "#d9730d", "#15803d", "#a23bb5", "#0e8c9c", "#c62864"};
constexpr double left_px = 56;
constexpr double top_px = 50;
constexpr double bottom_px = 270;
constexpr double line_px = 17;
constexpr double letter_px = 7.5;
constexpr double least_width_px = 480;

std::string px(double length_px) { return fmt::to_string(rounded(length_px, 2)); }

double y_px(double place) { return bottom_px + (top_px - bottom_px) * place; }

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
    for (const auto& [place, text] : ticks) {
      width_px =
          std::max(width_px, static_cast<double>((text.size() + 2) * ticks.size()) * letter_px);
    }
  }

  double x_px(double place) const { return left_px + 12 + place * (width_px - 24); }
  double column_px() const { return width_px / static_cast<double>(places.size()); }

  std::vector<double> places;
  std::vector<Tick> ticks;
  bool is_scale;
  double width_px = least_width_px;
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

class Plotter {
 public:
  Plotter(const Plan& plan, const Summary& summary, const PlotView& view, Scale scale)
      : plan_(plan),
        summary_(summary),
        view_(view),
        scale_(std::move(scale)),
        axis_(plan.axes.empty() ? Axis{"", {""}} : plan.axes.at(view.across)),
        across_(axis_, view.is_logarithmic),
        series_(series_of(plan, view.across)),
        root_(add_element(document_.root(), "svg",
                          {{"xmlns", "http://www.w3.org/2000/svg"},
                           {"font-family", "sans-serif"},
                           {"font-size", "12"},
                           {"fill", "#17202c"}})) {}

  std::string svg() {
    add_element(root_, "rect", {{"width", "100%"}, {"height", "100%"}, {"fill", "#fff"}});
    draw_frame();
    for (int row = 0; row < std::ssize(series_); ++row) {
      draw_series(row);
    }
    if (!view_.is_for_page) {
      draw_words();
    }
    root_.append_attribute("width") = px(width_px_).c_str();
    root_.append_attribute("height") = px(height_px_).c_str();
    return xml_of(document_);
  }

 private:
  pugi::xml_node label(double x_px, double baseline_px, std::string_view text,
                       const char* anchor = "start") {
    return add_element(root_, "text",
                       {{"x", px(x_px)}, {"y", px(baseline_px)}, {"text-anchor", anchor}}, text);
  }

  std::string colour_of(int row) const {
    return series_.size() <= colours.size()
               ? colours.at(row)
               : fmt::format("hsl({}, 70%, 42%)", 300 * row / std::ssize(series_));
  }

  void draw_frame() {
    label(8, view_.is_for_page ? 30 : 18, metrics.at(view_.metric).label)
        .append_attribute("font-weight") = "bold";
    label(left_px + across_.width_px / 2, bottom_px + 2.2 * line_px, axis_.key, "middle");
    std::string grid;
    for (const auto& [place, text] : scale_.ticks()) {
      grid += fmt::format("M{} {}h{}", left_px, px(y_px(place)), across_.width_px);
      label(left_px - 6, y_px(place) + 4, text, "end");
    }
    for (const auto& [place, text] : across_.ticks) {
      grid += fmt::format("M{} {}V{}", px(across_.x_px(place)), top_px, bottom_px);
      label(across_.x_px(place), bottom_px + line_px, text, "middle");
    }
    add_element(root_, "path", {{"class", "grid"}, {"d", grid}, {"stroke", "#d9dee6"}});
  }

  /// The lines stand a little apart, so that one does not hide another.
  double shift_px(int row) const {
    const auto rows = static_cast<double>(series_.size());
    const double gap_px = across_.is_scale ? std::min(4.0, across_.column_px() / 4 / rows)
                                           : std::min(10.0, across_.column_px() / (rows + 1));
    return gap_px * (row - (rows - 1) / 2);
  }

  /// The line breaks where a point has no figure.
  void draw_series(int row) {
    std::multimap<double, int> points_by_x_px;
    for (std::size_t index = 0; index < series_[row].points.size(); ++index) {
      points_by_x_px.emplace(
          across_.x_px(across_.places[index % across_.places.size()]) + shift_px(row),
          series_[row].points[index]);
    }
    const pugi::xml_node group = add_element(
        root_, "g", {{"class", "series"}, {"color", colour_of(row)}, {"fill", "currentColor"}});
    const double radius_px = across_.column_px() < 10 ? 1.5 : 3.5;
    std::string intervals;
    std::string line;
    char pen = 'M';
    for (const auto& [x_px, point] : points_by_x_px) {
      const std::optional<Estimate>& estimate = summary_.points[point].estimates.at(view_.metric);
      if (estimate) {
        const auto height_at = [&](double halves) {
          return px(
              y_px(scale_.place_of(estimate->mean + halves * estimate->half_width.value_or(0))));
        };
        add_element(group, "circle",
                    {{"cx", px(x_px)},
                     {"cy", height_at(0)},
                     {"r", px(radius_px)},
                     {"data-point", std::to_string(point)}});
        intervals += fmt::format("M{0} {1}h{3}m-{4} 0V{2}m-{4} 0h{3}", px(x_px - radius_px),
                                 height_at(-1), height_at(1), 2 * radius_px, radius_px);
        line += fmt::format("{}{} {}", pen, px(x_px), height_at(0));
      }
      pen = estimate && across_.is_scale ? 'L' : 'M';
    }
    add_element(group, "path",
                {{"d", intervals + line}, {"stroke", "currentColor"}, {"fill", "none"}});
  }

  void draw_words() {
    const std::string caption = fmt::format(
        "{}. {}", summary_.provenance(),
        plan_.seeds == 1 ? "One seed, so no intervals."
                         : fmt::format("Means of up to {} seeds, 95% intervals.", plan_.seeds));
    label(8, 34, caption).append_attribute("fill") = "#5b6777";
    width_px_ = std::max(width_px_, static_cast<double>(caption.size()) * 0.85 * letter_px);
    for (int row = 0; row < std::ssize(series_) && series_.size() > 1; ++row) {
      const std::string& name = series_[row].name;
      label(left_px, height_px_ + 0.4 * line_px, name).append_attribute("fill") =
          colour_of(row).c_str();
      height_px_ += line_px;
      width_px_ = std::max(width_px_, left_px + static_cast<double>(name.size()) * letter_px);
    }
  }

  const Plan& plan_;
  const Summary& summary_;
  PlotView view_;
  Scale scale_;
  Axis axis_;
  Across across_;
  std::vector<Series> series_;
  pugi::xml_document document_;
  pugi::xml_node root_;
  double width_px_ = left_px + across_.width_px + 36;
  double height_px_ = bottom_px + 3 * line_px;
};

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
  return Plotter(plan, summary, view, Scale::for_figure(metrics.at(view.metric), least, most))
      .svg();
}

}  // namespace talkaround::experiment::sweep
