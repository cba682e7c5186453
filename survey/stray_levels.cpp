#include "survey/stray_levels.hpp"

#include <map>

#include "core/median.hpp"
#include "survey/statistics.hpp"
#include "survey/unlogged_losses.hpp"

namespace talkaround::survey {
namespace {

constexpr std::size_t least_levels = 10;
// A level may well repeat while nothing moves further than this.
constexpr double same_place_m = 10;
constexpr double least_stuck_m = 50;
constexpr int least_pile = 8;
constexpr int pile_over_neighbours = 4;
constexpr std::ptrdiff_t neighbouring_values = 3;
constexpr double false_alarm = 1e-3;
constexpr std::ptrdiff_t rows_beside = 7;
constexpr double outlying_deviations = 5;
constexpr double least_outlying_db = 20;
// One Rayleigh fade in 4,000 is deeper than either. Our own receiver's readings get the benefit of
// the doubt.
constexpr double deepest_fade_deviations = 7;
constexpr double deepest_fade_db = 35;
constexpr double deviations_a_median = 1.4826;
constexpr double most_over_free_space_db = 25;
constexpr std::size_t most_levels_for_slope = 200;

struct Level {
  const SurveyRow* row;
  double margin_db;
  /// In dB over a metre. A row without a distance has that of the row before it.
  double range_db;
  LevelFault* fault;
};

using Levels = std::vector<Level>;

template <typename Value>
double median_over(std::span<const Level> levels, const Value& value) {
  std::vector<double> values(levels.size());
  std::ranges::transform(levels, values.begin(), value);
  return median(values);
}

Levels sound_ones(Levels levels) {
  std::erase_if(levels, [](const Level& level) { return *level.fault != LevelFault::none; });
  return levels;
}

double moved_m(const Level& from, const Level& to) {
  const auto apart_m = [](std::optional<GeoPoint> a, std::optional<GeoPoint> b) {
    return a && b && a != b ? distance_m(*a, *b) : 0;
  };
  return std::max(apart_m(from.row->position, to.row->position),
                  apart_m(from.row->peer_position, to.row->peer_position));
}

/// A value that far more places have than any of the values next to it.
void mark_piles(const Levels& levels) {
  std::map<double, std::pair<int, const Level*>> places;
  for (const Level& level : levels) {
    if (auto& [count, latest] = places[level.margin_db];
        latest == nullptr || !latest->row->position || moved_m(*latest, level) > same_place_m) {
      ++count;
      latest = &level;
    }
  }
  const std::vector counts(places.begin(), places.end());
  for (const Level& level : levels) {
    const std::ptrdiff_t own =
        std::ranges::lower_bound(counts, level.margin_db, {},
                                 [](const auto& each) { return each.first; }) -
        counts.begin();
    int most_beside = 0;
    for (std::ptrdiff_t other = std::max(own - neighbouring_values, {});
         other < std::min(own + neighbouring_values + 1, std::ssize(counts)); ++other) {
      most_beside = std::max(most_beside, other == own ? 0 : counts[other].second.first);
    }
    if (counts[own].second.first >= std::max(least_pile, pile_over_neighbours * most_beside) &&
        !level.row->margin_is_bound()) {
      *level.fault = LevelFault::stuck;
    }
  }
}

/// A value that lasts, on the move, for longer than the other rows' habit of repeating explains.
void mark_runs(const Levels& levels) {
  std::vector<std::span<const Level>> runs;
  for (auto first = levels.begin(); first != levels.end(); first += std::ssize(runs.back())) {
    runs.emplace_back(first, std::find_if(first, levels.end(), [&](const Level& level) {
                        return level.margin_db != first->margin_db;
                      }));
  }
  std::ranges::stable_sort(runs, std::greater(), &std::span<const Level>::size);
  const auto changes = static_cast<double>(runs.size());
  double repeats = static_cast<double>(levels.size()) - changes;
  for (const std::span<const Level> run : runs) {
    const double own = static_cast<double>(run.size()) - 1;
    if (changes * std::pow((repeats - own + 1) / (repeats - own + changes + 1), own) >
        false_alarm) {
      return;
    }
    repeats -= own;
    if (!run.front().row->margin_is_bound() && std::ranges::any_of(run, [&](const Level& level) {
          return moved_m(run[run.size() / 2], level) > least_stuck_m / 2;
        })) {
      std::ranges::for_each(run, [](const Level& level) { *level.fault = LevelFault::stuck; });
    }
  }
}

/// Siegel's repeated median, which up to half of the rows cannot move.
double robust_slope(const Levels& levels) {
  const std::size_t stride = 1 + levels.size() / most_levels_for_slope;
  std::vector<double> medians;
  for (std::size_t one = 0; one < levels.size(); one += stride) {
    std::vector<double> slopes;
    for (std::size_t other = 0; other < levels.size(); other += stride) {
      if (const double apart_db = levels[other].range_db - levels[one].range_db;
          std::abs(apart_db) > 1) {
        slopes.push_back((levels[other].margin_db - levels[one].margin_db) / apart_db);
      }
    }
    if (!slopes.empty()) {
      medians.push_back(median(slopes));
    }
  }
  return medians.empty() ? 0 : median(medians);
}

/// Off both the line and the rows on either side of it.
void mark_lone_ones(const Levels& levels) {
  const double slope = robust_slope(levels);
  const auto flattened_db = [slope](const Level& level) {
    return level.margin_db - slope * level.range_db;
  };
  const double line_db = median_over(levels, flattened_db);
  std::vector<double> offs_db;
  for (auto level = levels.begin(); level != levels.end(); ++level) {
    const std::ptrdiff_t width = std::min(2 * rows_beside + 1, std::ssize(levels));
    const auto first = levels.begin() + std::clamp(level - levels.begin() - rows_beside, {},
                                                   std::ssize(levels) - width);
    offs_db.push_back(flattened_db(*level) - median_over({first, first + width}, flattened_db));
  }
  std::vector<double> sizes_db(offs_db.size());
  std::ranges::transform(offs_db, sizes_db.begin(), [](double off_db) { return std::abs(off_db); });
  const double deviation_db = deviations_a_median * median(sizes_db);
  const double high_db = std::max(least_outlying_db, outlying_deviations * deviation_db);
  const double low_db =
      -std::max(levels.front().row->is_imported ? least_outlying_db : deepest_fade_db,
                deepest_fade_deviations * deviation_db);
  for (std::size_t index = 0; index < levels.size(); ++index) {
    const double off_line_db = flattened_db(levels[index]) - line_db;
    if (std::min(offs_db[index], off_line_db) > high_db ||
        (std::max(offs_db[index], off_line_db) < low_db && !levels[index].row->margin_is_bound())) {
      *levels[index].fault = LevelFault::outlying;
    }
  }
}

/// Far stronger than the best of the nearer rows would be out there, even in free space. Most rows
/// under a mast are no measure, since its antenna looks over them.
void mark_too_strong(Levels levels) {
  std::erase_if(levels, [](const Level& level) {
    return level.row->distance_m.value_or(0) < nearest_fitted_m || level.row->margin_is_bound();
  });
  if (levels.size() < least_levels) {
    return;
  }
  std::ranges::stable_sort(levels, {}, &Level::range_db);
  const auto at_a_metre_db = [](const Level& level) {
    return level.margin_db + 2 * level.range_db;
  };
  // A long stop beside the site, where a receiver saturates, must not set the measure.
  Levels spread;
  std::ranges::unique_copy(levels, std::back_inserter(spread), [](const Level& a, const Level& b) {
    return b.range_db - a.range_db < 0.01;
  });
  spread.resize((spread.size() + 1) / 2);
  std::ranges::sort(spread, {}, at_a_metre_db);
  const double near_db = at_a_metre_db(spread[spread.size() * 9 / 10]);
  const std::size_t all = levels.size();
  std::erase_if(levels, [&](const Level& level) {
    return at_a_metre_db(level) <= near_db + most_over_free_space_db;
  });
  // If they are many, it is as likely that the site is wrong.
  if (3 * levels.size() < all) {
    std::ranges::for_each(levels, [](const Level& level) { *level.fault = LevelFault::outlying; });
  }
}

void mark_floors(const Levels& levels) {
  Levels sound = sound_ones(levels);
  const auto [least, most] = std::ranges::minmax(sound, {}, &Level::margin_db);
  std::map<double, Levels> by_value;
  for (const Level& level : levels) {
    if (*level.fault == LevelFault::stuck &&
        (level.margin_db <= least.margin_db || level.margin_db > most.margin_db)) {
      by_value[level.margin_db].push_back(level);
    }
  }
  std::ranges::stable_sort(sound, {}, &Level::range_db);
  const auto is_cut_off = [&] {
    std::vector<SurveyRow> rows(sound.size());
    std::ranges::transform(sound, rows.begin(), [](const Level& level) { return *level.row; });
    return ends_at_an_edge(rows);
  };
  for (const auto& [margin_db, same] : by_value) {
    if (median_over(same, [](const Level& level) { return level.range_db; }) >=
            sound[sound.size() * 3 / 4].range_db &&
        (margin_db <= least.margin_db || is_cut_off())) {
      std::ranges::for_each(same, [](const Level& level) { *level.fault = LevelFault::floor; });
    }
  }
}

}  // namespace

std::vector<LevelFault> find_stray_levels(std::span<const SurveyRow> rows) {
  std::vector<LevelFault> faults(rows.size());
  const auto placed = std::ranges::find(
      rows, true, [](const SurveyRow& row) { return row.distance_m.has_value(); });
  double range_m = placed == rows.end() ? 0 : placed->distance_m.value();
  Levels levels;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const SurveyRow& row = rows[index];
    range_m = row.distance_m.value_or(range_m);
    // On a bench, an attenuator may set any level at any time.
    if (row.margin_db && (row.position || row.peer_position || row.is_imported)) {
      levels.push_back(
          {&row, *row.margin_db, power_to_db(std::max(range_m, nearest_fitted_m)), &faults[index]});
    }
  }
  mark_piles(levels);
  mark_runs(sound_ones(levels));
  // Too few are left to judge the others by.
  if (sound_ones(levels).size() < least_levels) {
    return std::vector<LevelFault>(rows.size());
  }
  mark_lone_ones(sound_ones(levels));
  mark_too_strong(sound_ones(levels));
  mark_floors(levels);
  return faults;
}

std::vector<bool> find_stray_losses(std::span<const SurveyRow> rows, double floor_db) {
  constexpr std::size_t beside = 3;
  constexpr double clear_deviations = 4;
  constexpr double least_clearance_db = 10;
  std::vector<double> steps_db{0};
  for (std::size_t index = 1; index < rows.size(); ++index) {
    if (const auto [last, next] = std::pair(rows[index - 1].margin_db, rows[index].margin_db);
        last && next) {
      steps_db.push_back(std::abs(*next - *last) / std::numbers::sqrt2);
    }
  }
  const double clear_db =
      floor_db +
      std::max(least_clearance_db, clear_deviations * deviations_a_median * median(steps_db));
  const auto is_mostly_clear = [&](std::span<const SurveyRow> side) {
    return 2 * std::ranges::count_if(
                   side, [&](const SurveyRow& row) { return row.margin_db > clear_db; }) >=
           std::ssize(side);
  };
  std::vector<bool> is_stray(rows.size());
  for (std::size_t index = 0; index < rows.size(); ++index) {
    is_stray[index] =
        !rows[index].margin_db &&
        is_mostly_clear(rows.first(index).last(std::min(index, beside))) &&
        is_mostly_clear(rows.subspan(index + 1, std::min(rows.size() - index - 1, beside)));
  }
  return is_stray;
}

}  // namespace talkaround::survey
