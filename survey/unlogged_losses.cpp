#include "survey/unlogged_losses.hpp"

#include "survey/statistics.hpp"

namespace talkaround::survey {
namespace {

constexpr double next_to_none = 0.02;
constexpr double weak_below_db = 15;
constexpr double clear_deviations = 3;
// Of readings that were all logged, about one is expected below the least.
constexpr double most_expected_below = 5;
constexpr double edge_db = 2;

}  // namespace

bool thins_out_when_weak(std::span<const SurveyRow> rows) {
  // The margin around each gap, and its length.
  std::vector<std::pair<double, double>> gaps;
  for (std::size_t index = 1; index < rows.size(); ++index) {
    const SurveyRow& before = rows[index - 1];
    if (const SurveyRow& row = rows[index];
        before.margin_db && row.margin_db && row.time_s > before.time_s) {
      gaps.emplace_back((*before.margin_db + *row.margin_db) / 2, row.time_s - before.time_s);
    }
  }
  const std::size_t third = gaps.size() / 3;
  if (third == 0) {
    return false;
  }
  std::ranges::sort(gaps, {}, &std::pair<double, double>::second);
  const double beat_s = gaps[third].second;
  std::ranges::sort(gaps);
  const auto long_ones = [&](auto part) {
    return static_cast<double>(
        std::ranges::count_if(part, [&](const auto& gap) { return gap.second > 1.5 * beat_s; }));
  };
  const double weak = long_ones(std::span(gaps).first(third));
  const double strong = long_ones(std::span(gaps).last(third));
  return gaps[third / 2].first < weak_below_db && weak > 0.1 * static_cast<double>(third) &&
         weak - 2 * strong > clear_deviations * std::sqrt(weak + strong);
}

// A noise floor also ends the levels, but they thin out towards it.
bool ends_at_an_edge(std::span<const SurveyRow> rows) {
  std::vector<Reading> margins;
  std::vector<double> distances_m;
  for (const SurveyRow& row : rows) {
    if (row.margin_db && row.distance_m >= nearest_fitted_m) {
      margins.push_back({*row.margin_db});
      distances_m.push_back(*row.distance_m);
    }
  }
  const std::optional<PathLossFit> line = fit_path_loss(margins, distances_m);
  const auto missed = std::ranges::count(rows, std::optional<double>(), &SurveyRow::margin_db);
  if (!line || !objection_to_exponent(line->exponent, line->exponent_error).empty() ||
      static_cast<double>(missed) > next_to_none * static_cast<double>(rows.size())) {
    return false;
  }
  const double least_db = least_heard_db(rows).value();
  double expected_below = 0;
  std::array<double, 2> counts{};
  for (std::size_t index = 0; index < margins.size(); ++index) {
    expected_below +=
        normal_share_below((least_db - line->margin_db(distances_m[index])) / line->deviation_db);
    if (const auto band = static_cast<std::size_t>((margins[index].db - least_db) / edge_db);
        band < counts.size()) {
      ++counts[band];
    }
  }
  const auto count = static_cast<double>(margins.size());
  return expected_below > std::max(most_expected_below, next_to_none * count) &&
         2 * counts[0] > counts[1] && counts[0] > expected_below / 2;
}

std::optional<double> least_heard_db(std::span<const SurveyRow> rows) {
  std::optional<double> least_db;
  for (const SurveyRow& row : rows) {
    least_db = row.margin_db && (!least_db || row.margin_db < least_db) ? row.margin_db : least_db;
  }
  return least_db;
}

}  // namespace talkaround::survey
