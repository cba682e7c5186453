#include "bench/radios/plot.hpp"

#include "experiment/plot/drawing.hpp"

namespace talkaround::bench::radios {
namespace {

using experiment::Drawing;
using experiment::Scale;

std::string svg_of(const Panel& panel) {
  const Scale across = Scale::linear(panel.least_db, panel.most_db);
  const Scale up = Scale::linear(0, panel.highest_value);
  Drawing drawing(panel.title, panel.caption, panel.x_label, across.ticks(), up.ticks());
  for (const auto& [colour, curve, marked, is_dashed] : panel.lines) {
    const auto point_px = [&, &measured = curve](double loss_db) {
      return std::pair(drawing.x_px(across.place_of(loss_db)),
                       Drawing::y_px(up.place_of(measured.at(loss_db))));
    };
    std::vector<std::pair<double, double>> points_px;
    for (const auto& [loss_db, value] : curve.by_loss_db) {
      points_px.push_back(point_px(std::clamp(loss_db, panel.least_db, panel.most_db)));
    }
    pugi::xml_node path = drawing.add_line(colour, points_px);
    path.append_attribute("stroke-width") = 1.6f;
    if (is_dashed) {
      path.append_attribute("stroke-dasharray") = "4 3";
    }
    if (const std::optional<double> reach_db = curve.reach_db(marked)) {
      const auto [x_px, y_px] = point_px(*reach_db);
      drawing.add_series(colour, {{experiment::Mark{x_px, y_px, y_px, y_px, 0}}}, 3.5, false);
    }
  }
  for (const auto& [name, colour] : panel.legend) {
    drawing.add_legend(name, colour);
  }
  return drawing.svg();
}

}  // namespace

std::string panels_svg(const std::vector<Panel>& panels) {
  pugi::xml_document document;
  pugi::xml_node root =
      experiment::add_element(document.root(), "svg", {{"xmlns", "http://www.w3.org/2000/svg"}});
  experiment::add_element(root, "rect", {{"width", "100%"}, {"height", "100%"}, {"fill", "#fff"}});
  double left_px = 0;
  double top_px = 0;
  double width_px = 0;
  double height_px = 0;
  for (std::size_t index = 0; index < panels.size(); ++index) {
    if (index % 2 == 0) {
      left_px = 0;
      top_px = height_px;
    }
    const std::string svg = svg_of(panels[index]);
    root.append_buffer(svg.data(), svg.size());
    pugi::xml_node drawn = root.last_child();
    drawn.append_attribute("x") = left_px;
    drawn.append_attribute("y") = top_px;
    left_px += drawn.attribute("width").as_double();
    width_px = std::max(width_px, left_px);
    height_px = std::max(height_px, top_px + drawn.attribute("height").as_double());
  }
  root.append_attribute("width") = width_px;
  root.append_attribute("height") = height_px;
  return experiment::xml_of(document);
}

}  // namespace talkaround::bench::radios
