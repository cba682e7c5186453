#include "amplifier/amplifier.hpp"

#include <algorithm>

// Boost 1.74's pchip calls it unqualified.
namespace boost::math::interpolators {
using std::isnan;  // NOLINT(misc-unused-using-decls)
}
#include <boost/math/interpolators/pchip.hpp>

#include "core/csv_table.hpp"
#include "core/error.hpp"

namespace talkaround::amplifier {
namespace {

constexpr std::size_t least_points = 4;
constexpr std::array<std::string_view, 3> columns{"input_dbfs", "output_dbm", "phase_deg"};

/// With the phases unwrapped.
std::vector<Point> checked(std::vector<Point> points) {
  if (points.size() < least_points) {
    throw InputError("an amplifier's table needs at least {} rows, and this has {}", least_points,
                     points.size());
  }
  for (std::size_t row = 1; row < points.size(); ++row) {
    const Point& before = points[row - 1];
    Point& point = points[row];
    if (point.input_dbfs <= before.input_dbfs) {
      throw InputError("input_dbfs must rise from row to row, but {:g} follows {:g}",
                       point.input_dbfs, before.input_dbfs);
    }
    const bool has_saturated = row > 1 && point.output_dbm == before.output_dbm &&
                               point.output_dbm == points.back().output_dbm;
    if (point.output_dbm <= before.output_dbm && !has_saturated) {
      throw InputError(
          "output_dbm must rise with the input, but it is {:g} at {:g} dBFS and {:g} at {:g} dBFS; "
          "measure it again, or end the table at its highest output",
          before.output_dbm, before.input_dbfs, point.output_dbm, point.input_dbfs);
    }
    point.phase_deg = before.phase_deg + std::remainder(point.phase_deg - before.phase_deg, 360);
  }
  if (points.front().input_dbfs >= 0) {
    throw InputError(
        "input_dbfs begins at {:g}, but a radio's samples end at full scale, which is 0",
        points.front().input_dbfs);
  }
  return points;
}

/// Straight lines would have corners, which a predistorter turns into splatter.
std::function<double(double)> smooth_curve(const std::vector<Point>& points, double Point::*value) {
  std::vector<double> inputs_dbfs(points.size());
  std::vector<double> values(points.size());
  std::ranges::transform(points, inputs_dbfs.begin(), &Point::input_dbfs);
  std::ranges::transform(points, values.begin(), value);
  return boost::math::interpolators::pchip(std::move(inputs_dbfs), std::move(values));
}

}  // namespace

Amplifier::Amplifier(const std::vector<Point>& points)
    : Amplifier(points, points.empty() ? 0 : points.back().output_dbm) {}

Amplifier::Amplifier(std::vector<Point> points, double saturation_dbm)
    : points_(checked(std::move(points))),
      saturation_dbm_(saturation_dbm),
      output_dbm_at_(smooth_curve(points_, &Point::output_dbm)),
      phase_deg_at_(smooth_curve(points_, &Point::phase_deg)),
      gains_(db_to_amplitude(points_.back().input_dbfs),
             [this](double input) { return Sample(output_for(input) / input); }) {}

Amplifier Amplifier::read(const std::filesystem::path& csv_file) {
  const auto has_columns = [](const CsvTable::Cells& names) {
    return std::ranges::all_of(
        columns, [&](std::string_view column) { return std::ranges::count(names, column) > 0; });
  };
  CsvTable table(csv_file, has_columns);
  if (!table.has_header()) {
    throw InputError("{} needs the columns input_dbfs, output_dbm and phase_deg",
                     csv_file.string());
  }
  std::vector<Point> points;
  table.each_row([&] {
    table.refuse_surplus_cells();
    points.push_back({table.required("input_dbfs", -150, 30),
                      table.required("output_dbm", -200, 200),
                      table.required("phase_deg", -720, 720)});
  });
  try {
    return Amplifier(points);
  } catch (const InputError& error) {
    throw InputError("{}: {}", csv_file.string(), error.what());
  }
}

Amplifier Amplifier::rapp(double smoothness, double saturation_dbfs) {
  constexpr double step_db = 0.25;
  constexpr double linear_under_db = 50;
  std::vector<Point> points;
  for (auto step = std::lround((saturation_dbfs - linear_under_db) / step_db); step <= 0; ++step) {
    const double input_dbfs = step_db * static_cast<double>(step);
    const double under = db_to_power(saturation_dbfs - input_dbfs);
    points.push_back({input_dbfs, -power_to_db(1 + std::pow(under, smoothness)) / smoothness, 0});
  }
  return {points, 0};
}

std::string Amplifier::csv() const {
  std::string text = "input_dbfs,output_dbm,phase_deg\n";
  for (const auto& [input_dbfs, output_dbm, phase_deg] : points_) {
    text += fmt::format("{},{},{}\n", input_dbfs, output_dbm, phase_deg);
  }
  return text;
}

std::complex<double> Amplifier::output_for(double input) const {
  const double input_dbfs = 2 * power_to_db(input);
  const double known_dbfs =
      std::clamp(input_dbfs, points_.front().input_dbfs, points_.back().input_dbfs);
  const double output_dbm = output_dbm_at_(known_dbfs) + std::min(input_dbfs - known_dbfs, 0.0);
  return std::polar(db_to_amplitude(output_dbm - saturation_dbm_),
                    two_pi / 360 * phase_deg_at_(known_dbfs));
}

double Amplifier::highest_input() const {
  return db_to_amplitude(std::min(points_.back().input_dbfs, 0.0));
}

}  // namespace talkaround::amplifier
