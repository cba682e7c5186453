#include "experiment/plot/scale.hpp"

#include <fmt/core.h>

#include <cmath>

namespace talkaround::experiment {
namespace {

constexpr int most_steps = 6;
constexpr double rounding_slack = 1e-9;

}  // namespace

Scale Scale::linear(double least, double most) {
  const double span = most > least ? most - least : std::max(std::abs(most), 1.0);
  const double power = std::pow(10, std::floor(std::log10(span / most_steps)));
  double step = 10 * power;
  for (const double factor : {5, 2, 1}) {
    step = factor * power >= span / most_steps ? factor * power : step;
  }
  const double first = std::floor(least / step + rounding_slack);
  const double steps = std::max(std::ceil(most / step - rounding_slack) - first, 1.0);
  std::vector<double> marked;
  for (int index = 0; index <= steps; ++index) {
    marked.push_back((first + index) * step);
  }
  return {marked, false};
}

Scale Scale::logarithmic(double least, double most) {
  const bool has_room = most / least <= 1000;
  std::vector<double> marked;
  for (auto power = static_cast<int>(std::floor(std::log10(least)));
       marked.size() < 2 || marked.back() < most; ++power) {
    for (const double factor : has_room ? std::vector{1.0, 2.0, 5.0} : std::vector{1.0}) {
      if (const double value = factor * std::pow(10, power); value <= least) {
        marked = {value};
      } else if (marked.size() < 2 || marked.back() < most) {
        marked.push_back(value);
      }
    }
  }
  return {marked, true};
}

Scale Scale::for_figure(const Metric& metric, double least, double most) {
  const double ceiling = metric.ceiling().value_or(INFINITY);
  const double least_span = most > 0 ? std::min(most, ceiling) / 50 : metric.ceiling().value_or(1);
  const double high =
      std::min(std::max({most, (least + most + least_span) / 2, least_span}), ceiling);
  return linear(std::max(std::min(least, high - least_span), 0.0), high);
}

double Scale::place_of(double value) const {
  const auto along = [&](double each) { return is_logarithmic_ ? std::log(each) : each; };
  const double low = along(marked_.front());
  return std::clamp((along(value) - low) / (along(marked_.back()) - low), 0.0, 1.0);
}

std::vector<Tick> Scale::ticks() const {
  std::vector<Tick> all;
  all.reserve(marked_.size());
  for (const double value : marked_) {
    all.push_back({place_of(value), fmt::format("{:.12g}", value)});
  }
  return all;
}

}  // namespace talkaround::experiment
