#include "survey/screening.hpp"

#include <fmt/format.h>

#include "core/median.hpp"
#include "survey/stray_fixes.hpp"
#include "survey/stray_levels.hpp"
#include "survey/unlogged_losses.hpp"

namespace talkaround::survey {
namespace {

// As long as a GPS fix is kept.
constexpr double longest_unheard_s = 3;
// More rows than this share, all of them missed, would change a range.
constexpr double notable_share = 0.05;
// Of its distance. A missed row that may have been further than this from a place is not put there.
constexpr double most_doubt_of_place = 0.2;

void note(Direction& direction, int rows, std::string cause) {
  if (rows > 0) {
    direction.left_out.push_back({rows, std::move(cause)});
  }
}

void unplace(Direction& direction, SurveyRow& row, End end) {
  ++direction.unplaced;
  (row.*end).reset();
  row.distance_m.reset();
}

/// A site's missed rows repeat where the other end was last heard, which it has since left.
void screen_unheard(Direction& direction) {
  if (resting_place(direction.rows, &SurveyRow::peer_position)) {
    return;
  }
  int unheard = 0;
  const SurveyRow* last_heard = nullptr;
  for (SurveyRow& row : direction.rows) {
    last_heard = row.margin_db ? &row : last_heard;
    if (last_heard != nullptr && row.peer_position &&
        row.peer_position == last_heard->peer_position &&
        row.time_s > last_heard->time_s + longest_unheard_s) {
      unplace(direction, row, &SurveyRow::peer_position);
      ++unheard;
    }
  }
  note(direction, unheard,
       "the site did not hear where the other end had gone. So the map lacks dead zones; add that "
       "end's file");
  if (unheard > notable_share * static_cast<double>(direction.rows.size())) {
    direction.no_range =
        "the site did not hear where its missed beacons were sent from; add the other end's file";
  }
}

/// How many rows at the end repeat one fix while the margin drifts on. No leap follows to give it
/// away.
std::size_t frozen_at_end(std::span<SurveyRow* const> rows, End end) {
  constexpr std::size_t least_third = 4;
  constexpr double least_drift_db = 4;
  const auto held = static_cast<std::size_t>(
      std::find_if(rows.rbegin(), rows.rend(),
                   [&](const SurveyRow* row) { return row->*end != rows.back()->*end; }) -
      rows.rbegin());
  const std::size_t third = held / 3;
  if (third < least_third) {
    return 0;
  }
  const auto margin_db = [](const SurveyRow* row) {
    return row->margin_db.value_or(missed_below_db);
  };
  double drift_db = 0;
  double squares_db2 = 0;
  for (std::size_t index = 0; index < third; ++index) {
    const double change_db = margin_db(rows.last(third)[index]) - margin_db(rows.last(held)[index]);
    drift_db += change_db / static_cast<double>(third);
    squares_db2 += change_db * change_db / static_cast<double>(third);
  }
  const double error_db =
      std::sqrt(std::max(squares_db2 - drift_db * drift_db, 0.0) / static_cast<double>(third));
  return std::abs(drift_db) > std::max(least_drift_db, 3 * error_db) ? held : 0;
}

void screen_fixes(Direction& direction, End end) {
  std::vector<SurveyRow*> placed;
  std::vector<TimedPoint> track;
  for (SurveyRow& row : direction.rows) {
    if (const std::optional<GeoPoint> point = row.*end) {
      placed.push_back(&row);
      track.push_back({row.time_s, *point});
    }
  }
  const TrackFaults faults = find_stray_fixes(track);
  // While the other end moves, the margin has reason to drift.
  const End other = end == &SurveyRow::position ? &SurveyRow::peer_position : &SurveyRow::position;
  const std::size_t frozen =
      resting_place(direction.rows, other) && !resting_place(direction.rows, end)
          ? frozen_at_end(placed, end)
          : 0;
  std::vector<GeoPoint> strays;
  for (std::size_t index = 0; index < placed.size(); ++index) {
    if (faults.is_stray[index] || index + frozen >= placed.size() ||
        (end == &SurveyRow::position && placed[index]->distance_m > furthest_link_m)) {
      strays.push_back(track[index].point);
      unplace(direction, *placed[index], end);
    }
  }
  if (!strays.empty()) {
    note(direction, static_cast<int>(strays.size()),
         fmt::format("the fix is stale or jumps off the track, first at {:.5f}, {:.5f}",
                     strays[0].latitude_deg, strays[0].longitude_deg));
  }
  if (faults.split_m > 0) {
    direction.is_split = true;
    direction.no_range = fmt::format(
        "the track jumps by {:.0f} m, and either side may be the wrong one; delete the wrong rows",
        faults.split_m);
  }
}

void screen_levels(Direction& direction) {
  const std::vector<LevelFault> faults = find_stray_levels(direction.rows);
  for (const auto& [fault, cause] :
       {std::pair(LevelFault::stuck, "the level sticks while the radio moves, first at"),
        std::pair(LevelFault::outlying,
                  "the level fits neither the distance nor the rows beside it, first"),
        std::pair(LevelFault::floor,
                  "the level is the logger's word for no signal. They count as missed, at")}) {
    if (const auto first = std::ranges::find(faults, fault); first != faults.end()) {
      const SurveyRow& row = direction.rows[first - faults.begin()];
      note(direction, static_cast<int>(std::ranges::count(faults, fault)),
           fmt::format("{} {} {}", cause, row.level.value_or(row.margin_db.value()),
                       row.level ? row.level_unit : "dB"));
    }
  }
  std::vector<SurveyRow> kept;
  for (std::size_t index = 0; index < faults.size(); ++index) {
    if (SurveyRow& row = direction.rows[index]; faults[index] == LevelFault::floor) {
      row.margin_db = row.level = std::nullopt;
      kept.push_back(std::move(row));
    } else if (faults[index] == LevelFault::none) {
      kept.push_back(std::move(row));
    }
  }
  direction.rows = std::move(kept);
}

/// On the straight way between two fixes, unless the usual step leaves room for a wide detour.
void place_between(std::span<SurveyRow> gap, double step_m) {
  const LocalFrame frame{gap.front().position.value()};
  const Position end = frame.position_of(gap.back().position.value());
  const auto steps = static_cast<double>(gap.size() - 1);
  const double detour_m =
      std::sqrt(std::max(std::pow(steps * step_m, 2) - std::pow(distance_m({}, end), 2), 0.0)) / 2;
  for (std::size_t index = 1; index + 1 < gap.size(); ++index) {
    const double share = static_cast<double>(index) / steps;
    const GeoPoint point = frame.point_of({share * end.x_m, share * end.y_m});
    SurveyRow& row = gap[index];
    const double range_m = row.peer_position ? distance_m(point, *row.peer_position) : INFINITY;
    if (!row.margin_db && std::min(detour_m, std::min(share, 1 - share) * steps * step_m) <
                              most_doubt_of_place * range_m) {
      row.position = point;
      row.distance_m = row.peer_position ? std::optional(range_m) : std::nullopt;
    }
  }
}

/// Another tool's lost packet took its position with it.
void place_losses(std::vector<SurveyRow>& rows) {
  std::vector<std::span<SurveyRow>> gaps;
  std::vector<double> steps_m;
  for (auto last = rows.end(), row = rows.begin(); row != rows.end(); ++row) {
    if (row->position) {
      if (last != rows.end()) {
        gaps.emplace_back(last, row + 1);
        steps_m.push_back(distance_m(last->position.value(), *row->position) /
                          static_cast<double>(row - last));
      }
      last = row;
    }
  }
  constexpr std::size_t gaps_beside = 5;
  for (std::size_t index = 0; index < gaps.size(); ++index) {
    if (const std::size_t first = index - std::min(index, gaps_beside); gaps[index].size() > 2) {
      place_between(gaps[index], median(std::span(steps_m).subspan(
                                     first, std::min(2 * gaps_beside + 1, gaps.size() - first))));
    }
  }
}

/// Such a loss counts as one, but says nothing of how far the signal reaches.
void screen_losses(Direction& direction) {
  const std::vector<bool> is_stray = find_stray_losses(direction.rows, direction.floor_db);
  const int before = direction.unplaced;
  for (std::size_t index = 0; index < is_stray.size(); ++index) {
    if (SurveyRow& row = direction.rows[index]; is_stray[index] && row.position) {
      unplace(direction, row, &SurveyRow::position);
    }
  }
  note(direction, direction.unplaced - before,
       "the signal was strong before and after. That counts as missed, but not for the range");
}

}  // namespace

void screen(Direction& direction) {
  const bool is_imported = direction.rows.front().is_imported;
  // Before rows are taken out, which leaves gaps too.
  const bool thins_out = is_imported && thins_out_when_weak(direction.rows);
  screen_unheard(direction);
  screen_fixes(direction, &SurveyRow::position);
  screen_fixes(direction, &SurveyRow::peer_position);
  screen_levels(direction);
  if (!is_imported) {
    return;
  }
  // Another tool's floor is not ours, and shows only in the least that it logged.
  direction.floor_db = least_heard_db(direction.rows).value_or(missed_below_db);
  place_losses(direction.rows);
  screen_losses(direction);
  direction.lacks_losses =
      !direction.rows.front().is_of_complete_log && (thins_out || ends_at_an_edge(direction.rows));
  if (direction.lacks_losses) {
    direction.no_range =
        "the log seems to have only the packets that arrived; import it again with --column "
        "sequence=NAME if it has a counter, "
        "with --interval-s if they were sent on a beat, or with --complete if none was lost";
  }
}

}  // namespace talkaround::survey
