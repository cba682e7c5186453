#include "survey/unlogged_losses.hpp"

#include "survey/statistics.hpp"
#include "survey/survey_file.hpp"

namespace talkaround::survey {
namespace {

constexpr double next_to_none = 0.02;
constexpr double weak_below_db = 15;
constexpr double edge_db = 2;

/// The gaps in time between heard rows, in the weakest and the strongest third of them.
struct LongGaps {
  double in_a_third = 0;
  double weak = 0;
  double strong = 0;
  double weak_margin_db = 0;
};

LongGaps long_gaps_of(std::span<const SurveyRow> rows) {
  struct Gap {
    double margin_db;
    double length_s;
  };
  std::vector<Gap> gaps;
  for (std::size_t index = 1; index < rows.size(); ++index) {
    const SurveyRow& before = rows[index - 1];
    if (const SurveyRow& row = rows[index];
        before.margin_db && row.margin_db && row.time_s > before.time_s) {
      gaps.push_back({(*before.margin_db + *row.margin_db) / 2, row.time_s - before.time_s});
    }
  }
  const std::size_t third = gaps.size() / 3;
  if (third == 0) {
    return {};
  }
  std::ranges::sort(gaps, {}, &Gap::length_s);
  const double beat_s = gaps[third].length_s;
  std::ranges::stable_sort(gaps, {}, &Gap::margin_db);
  const auto long_ones = [&](std::span<const Gap> part) {
    return static_cast<double>(
        std::ranges::count_if(part, [&](const Gap& gap) { return gap.length_s > 1.5 * beat_s; }));
  };
  return {static_cast<double>(third), long_ones(std::span(gaps).first(third)),
          long_ones(std::span(gaps).last(third)), gaps[third / 2].margin_db};
}

/// A log that ends just where the receiver was said to go deaf needs less other proof.
bool ends_at_sensitivity(std::span<const SurveyRow> rows) {
  const std::optional<double> least_db = least_heard_db(rows);
  return least_db >= missed_below_db && least_db <= edge_db &&
         std::ranges::all_of(rows, [](const SurveyRow& row) { return row.margin_db.has_value(); });
}

}  // namespace

bool thins_out_when_weak(std::span<const SurveyRow> rows) {
  const auto [in_a_third, weak, strong, weak_margin_db] = long_gaps_of(rows);
  const double deviations = ends_at_sensitivity(rows) ? 1.4 : 3;
  return weak_margin_db < weak_below_db && weak > 0.1 * in_a_third &&
         weak - 2 * strong > deviations * std::sqrt(weak + strong);
}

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
  // Dated rows that keep their beat where the signal is weak have lost nothing.
  if (const LongGaps gaps = long_gaps_of(rows);
      is_date(rows.front().time_s) && gaps.weak <= 1.5 * gaps.strong) {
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
  // Of readings that were all logged, about one is expected below the least.
  const double most_by_chance = ends_at_sensitivity(rows) ? 2.5 : 5;
  // A noise floor also ends the levels, but they thin out towards it.
  return expected_below >
             std::max(most_by_chance, next_to_none * static_cast<double>(margins.size())) &&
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
