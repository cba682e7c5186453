#include "experiment/plot/drawing.hpp"

#include <fmt/format.h>

#include "core/units.hpp"

namespace talkaround::experiment {
namespace {

constexpr std::array colours{"#1f62d0", "#d9730d", "#15803d", "#a23bb5", "#0e8c9c", "#c62864"};
constexpr double left_px = 56;
constexpr double top_px = 50;
constexpr double bottom_px = 270;
constexpr double line_px = 17;
constexpr double letter_px = 7.5;
constexpr double least_width_px = 480;

std::string px(double length_px) { return fmt::to_string(rounded(length_px, 2)); }

double width_for(const std::vector<Tick>& ticks) {
  double width_px = least_width_px;
  for (const auto& [place, text] : ticks) {
    width_px =
        std::max(width_px, static_cast<double>((text.size() + 2) * ticks.size()) * letter_px);
  }
  return width_px;
}

}  // namespace

Drawing::Drawing(std::string_view title, std::string_view caption, std::string_view x_label,
                 const std::vector<Tick>& across, const std::vector<Tick>& up)
    : root_(add_element(document_.root(), "svg",
                        {{"xmlns", "http://www.w3.org/2000/svg"},
                         {"font-family", "sans-serif"},
                         {"font-size", "12"},
                         {"fill", "#17202c"}})),
      frame_width_px_(width_for(across)),
      width_px_(std::max(left_px + frame_width_px_ + 36,
                         static_cast<double>(caption.size()) * 0.85 * letter_px)),
      height_px_(bottom_px + 3 * line_px) {
  add_element(root_, "rect", {{"width", "100%"}, {"height", "100%"}, {"fill", "#fff"}});
  label(8, caption.empty() ? 30 : 18, title).append_attribute("font-weight") = "bold";
  label(8, 34, caption).append_attribute("fill") = "#5b6777";
  label(x_px(0.5), bottom_px + 2.2 * line_px, x_label, "middle");
  std::string grid;
  for (const auto& [place, text] : up) {
    grid += fmt::format("M{} {}h{}", left_px, px(y_px(place)), frame_width_px_);
    label(left_px - 6, y_px(place) + 4, text, "end");
  }
  for (const auto& [place, text] : across) {
    grid += fmt::format("M{} {}V{}", px(x_px(place)), top_px, bottom_px);
    label(x_px(place), bottom_px + line_px, text, "middle");
  }
  add_element(root_, "path", {{"class", "grid"}, {"d", grid}, {"stroke", "#d9dee6"}});
}

std::string Drawing::colour_of(std::size_t row, std::size_t rows) {
  return rows <= colours.size() ? colours.at(row)
                                : fmt::format("hsl({}, 70%, 42%)", 300 * row / rows);
}

double Drawing::x_px(double place) const { return left_px + 12 + place * (frame_width_px_ - 24); }

double Drawing::y_px(double place) { return bottom_px + (top_px - bottom_px) * place; }

pugi::xml_node Drawing::add_series(const std::string& colour,
                                   std::span<const std::optional<Mark>> marks, double radius_px,
                                   bool is_joined) {
  const pugi::xml_node group =
      add_element(root_, "g", {{"class", "series"}, {"color", colour}, {"fill", "currentColor"}});
  std::string intervals;
  std::string line;
  char pen = 'M';
  for (const std::optional<Mark>& mark : marks) {
    if (mark) {
      add_element(group, "circle",
                  {{"cx", px(mark->x_px)},
                   {"cy", px(mark->y_px)},
                   {"r", px(radius_px)},
                   {"data-point", std::to_string(mark->point)}});
      intervals += fmt::format("M{0} {1}h{3}m-{4} 0V{2}m-{4} 0h{3}", px(mark->x_px - radius_px),
                               px(mark->low_px), px(mark->high_px), 2 * radius_px, radius_px);
      line += fmt::format("{}{} {}", pen, px(mark->x_px), px(mark->y_px));
    }
    pen = mark && is_joined ? 'L' : 'M';
  }
  add_element(group, "path",
              {{"d", intervals + line}, {"stroke", "currentColor"}, {"fill", "none"}});
  return group;
}

pugi::xml_node Drawing::add_line(const std::string& colour,
                                 std::span<const std::pair<double, double>> points_px) {
  std::string path;
  for (const auto& [across_px, down_px] : points_px) {
    path += fmt::format("{}{} {}", path.empty() ? 'M' : 'L', px(across_px), px(down_px));
  }
  return add_element(root_, "path", {{"d", path}, {"stroke", colour}, {"fill", "none"}});
}

void Drawing::add_legend(std::string_view name, const std::string& colour) {
  label(left_px, height_px_ + 0.4 * line_px, name).append_attribute("fill") = colour.c_str();
  height_px_ += line_px;
  width_px_ = std::max(width_px_, left_px + static_cast<double>(name.size()) * letter_px);
}

std::string Drawing::svg() {
  root_.append_attribute("width") = px(width_px_).c_str();
  root_.append_attribute("height") = px(height_px_).c_str();
  return xml_of(document_);
}

pugi::xml_node Drawing::label(double x_px, double baseline_px, std::string_view text,
                              const char* anchor) {
  return add_element(root_, "text",
                     {{"x", px(x_px)}, {"y", px(baseline_px)}, {"text-anchor", anchor}}, text);
}

}  // namespace talkaround::experiment
