#include "experiment/measure/emission_plot.hpp"

#include "experiment/plot/drawing.hpp"

namespace talkaround::experiment {
namespace {

constexpr double lowest_drawn_dbc = -120;
constexpr int limit_steps = 20;

/// As offsets in kHz and levels. A limit at one offset is drawn across its band.
std::vector<std::pair<double, double>> line_of(const Mask::Limit& limit, double bandwidth_hz) {
  const double beyond_hz = limit.to_hz == limit.from_hz ? bandwidth_hz / 2 : 0;
  std::vector<std::pair<double, double>> line;
  for (int step = 0; step <= limit_steps; ++step) {
    const double offset_hz =
        std::lerp(limit.from_hz - beyond_hz, limit.to_hz + beyond_hz, 1.0 * step / limit_steps);
    line.emplace_back(offset_hz / 1e3, limit.allowed_dbc(offset_hz));
  }
  return line;
}

}  // namespace

std::string emission_svg(const EmissionReport& report, const std::optional<Mask>& mask,
                         std::string_view name) {
  const double reach_khz = report.drawn_reach_hz / 1e3;
  const Scale across = Scale::linear(-0.99 * reach_khz, 0.99 * reach_khz);
  const double lowest_dbc = std::clamp(std::ranges::min(report.drawn_dbc), lowest_drawn_dbc, -80.0);
  const Scale up = Scale::linear(lowest_dbc, 0);
  Drawing drawing(
      fmt::format("{} power in {:g} Hz, dBc", mask && mask->holds_peaks ? "Peak" : "Mean",
                  report.drawn_bandwidth_hz),
      "This is no certification.", "Offset from the channel's centre, kHz", across.ticks(),
      up.ticks());
  const auto point_of = [&](double offset_khz, double dbc) {
    return std::pair(drawing.x_px(across.place_of(offset_khz)),
                     Drawing::y_px(up.place_of(std::clamp(dbc, lowest_dbc, 0.0))));
  };
  std::vector<std::pair<double, double>> trace;
  for (const double dbc : report.drawn_dbc) {
    const auto share =
        static_cast<double>(trace.size()) / static_cast<double>(report.drawn_dbc.size() - 1);
    trace.push_back(point_of(reach_khz * (2 * share - 1), dbc));
  }
  drawing.add_line(Drawing::colour_of(0, 2), trace);
  drawing.add_legend(name, Drawing::colour_of(0, 2));
  if (mask) {
    for (const Mask::Limit& limit : mask->limits) {
      for (const double side : {-1, 1}) {
        std::vector<std::pair<double, double>> points;
        for (const auto& [offset_khz, dbc] : line_of(limit, mask->bandwidth_hz)) {
          if (offset_khz <= reach_khz) {
            points.push_back(point_of(side * offset_khz, dbc));
          }
        }
        drawing.add_line(Drawing::colour_of(1, 2), points);
      }
    }
    drawing.add_legend(mask->title, Drawing::colour_of(1, 2));
  }
  return drawing.svg();
}

}  // namespace talkaround::experiment
