#include "experiment/curve/curve_plot.hpp"

#include "experiment/curve/loss_limit.hpp"
#include "experiment/plot/drawing.hpp"

namespace talkaround::experiment {
namespace {

constexpr double limit_step_db = 0.1;
constexpr double limit_reach_db = 2;

struct CurveScales {
  Scale ebn0_db;
  Scale lost_percent;
  double least_percent;
};

CurveScales scales_for(std::span<const LossCurve> curves) {
  std::vector<double> levels_db;
  double least_percent = 0.1;
  for (const LossCurve& curve : curves) {
    for (const CurvePoint& point : curve.points) {
      levels_db.push_back(curve.ebn0_db(point.margin_db));
      least_percent = point.lost > 0 ? std::min(least_percent, 100 * point.loss()) : least_percent;
    }
    if (curve.has_limit()) {
      levels_db.push_back(least_possible_eb_n0_db(curve.format()) - 1);
    }
  }
  const auto [low_db, high_db] = std::ranges::minmax(levels_db);
  return {Scale::linear(low_db, high_db), Scale::logarithmic(least_percent, 100), least_percent};
}

void draw_curve(Drawing& drawing, const CurveScales& scales, const LossCurve& curve,
                const std::string& colour) {
  const auto x_px = [&](double ebn0_db) { return drawing.x_px(scales.ebn0_db.place_of(ebn0_db)); };
  const auto y_px = [&](double loss) {
    return Drawing::y_px(scales.lost_percent.place_of(100 * loss));
  };
  std::vector<std::optional<Mark>> marks;
  for (const CurvePoint& point : curve.points) {
    const auto [low, high] = point.interval();
    marks.emplace_back(Mark{x_px(curve.ebn0_db(point.margin_db)), y_px(point.loss()), y_px(low),
                            y_px(high), static_cast<int>(marks.size())});
  }
  drawing.add_series(colour, marks, 2.5, true);
  if (!curve.has_limit()) {
    return;
  }
  std::vector<std::pair<double, double>> limit_px;
  const double centre_db = least_possible_eb_n0_db(curve.format());
  for (int step = 0; step * limit_step_db <= 2 * limit_reach_db; ++step) {
    const double ebn0_db = centre_db - limit_reach_db + step * limit_step_db;
    if (const double loss = least_possible_loss(curve.format(), ebn0_db);
        100 * loss >= scales.least_percent && scales.ebn0_db.place_of(ebn0_db) > 0) {
      limit_px.emplace_back(x_px(ebn0_db), y_px(loss));
    }
  }
  drawing.add_line(colour, limit_px).append_attribute("stroke-dasharray") = "4 3";
}

}  // namespace

std::string curve_svg(std::span<const LossCurve> curves, std::string_view caption) {
  const CurveScales scales = scales_for(curves);
  Drawing drawing("Bursts lost, %, with 95% intervals. Dashed: the limit in white noise", caption,
                  "Eb/N0, dB, with the whole burst's energy", scales.ebn0_db.ticks(),
                  scales.lost_percent.ticks());
  for (std::size_t row = 0; row < curves.size(); ++row) {
    const std::string colour = Drawing::colour_of(row, curves.size());
    draw_curve(drawing, scales, curves[row], colour);
    drawing.add_legend(curves[row].profile->phy.name, colour);
  }
  return drawing.svg();
}

}  // namespace talkaround::experiment
