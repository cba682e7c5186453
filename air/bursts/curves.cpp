#include "air/bursts/curves.hpp"

#include <fmt/format.h>

#include <charconv>

#include "core/error.hpp"

namespace talkaround::air {
namespace {

/// Calls `visit` with each curve and its name.
void for_each_curve(auto& curves, const auto& visit) {
  for (const auto& [name, strain] : strain_names) {
    visit(name, curves.needs[static_cast<std::size_t>(strain)]);
  }
  visit("flat-reading", curves.flat_readings);
  visit("echoing-reading", curves.echoing_readings);
}

/// Takes a number, and the comma or newline after it.
double take_number(std::string_view& text) {
  double number = 0;
  text.remove_prefix(std::from_chars(text.begin(), text.end(), number).ptr + 1 - text.begin());
  return number;
}

}  // namespace

double Need::ratio_db(double misfortune) const {
  std::size_t low = 0;
  while (low + 2 < deviates.size() && misfortune > deviates[low + 1]) {
    ++low;
  }
  const double share = (misfortune - deviates[low]) / (deviates[low + 1] - deviates[low]);
  return values[low] + share * (values[low + 1] - values[low]);
}

ReceiverCurves ReceiverCurves::parse(std::string_view text, std::string_view name) {
  ReceiverCurves curves;
  for_each_curve(curves, [&](std::string_view curve_name, auto& curve) {
    const std::string start = fmt::format("{},{},", name, curve_name);
    text.remove_prefix(std::min(text.find(start), text.size()));
    while (text.starts_with(start)) {
      text.remove_prefix(start.size());
      auto& [where, point] = curve.points.emplace_back();
      where = take_number(text);
      std::ranges::generate(point.values, [&] { return take_number(text); });
    }
    if (curve.points.empty()) {
      throw RunError("the receiver has no curve \"{}\" for {}; measure it with `./dev curves`",
                     curve_name, name);
    }
  });
  return curves;
}

std::string ReceiverCurves::csv(std::string_view name) const {
  std::string text;
  for_each_curve(*this, [&](std::string_view curve_name, const auto& curve) {
    for (const auto& [where, point] : curve.points) {
      text += fmt::format("{},{},{:.4g},{:.4g}\n", name, curve_name, where,
                          fmt::join(point.values, ","));
    }
  });
  return text;
}

}  // namespace talkaround::air
