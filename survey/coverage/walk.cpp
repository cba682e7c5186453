#include "survey/coverage/walk.hpp"

#include "core/error.hpp"
#include "core/median.hpp"
#include "survey/coverage/site.hpp"

namespace talkaround::survey {
namespace {

// No profile's receiver reads more than this, so a file that does is not subject to its limit.
constexpr double highest_reading_db = 53;
// As long as a GPS fix is kept.
constexpr double longest_unheard_s = 3;

struct LeftOut {
  int unplaced = 0;
  int unheard = 0;
  int far = 0;
  int clipped = 0;

  void tell(const NoticeHandler& on_warning) const {
    for (const auto& [count, cause] :
         {std::pair(unplaced, "they have no position"),
          std::pair(unheard,
                    "the site did not hear where the other end had gone. So the map lacks dead "
                    "zones; add that end's file"),
          std::pair(far, "they are too far from the site to be right"),
          std::pair(clipped, "they overloaded the receiver")}) {
      if (count > 0) {
        on_warning(fmt::format("{} rows are left out, as {}", count, cause));
      }
    }
  }
};

void add_readings(const Direction& direction, Walk& walk, LeftOut& left_out) {
  const bool reads_low = std::ranges::none_of(direction.rows, [](const SurveyRow& row) {
    return row.is_imported || row.margin_db > highest_reading_db;
  });
  const SurveyRow* last_heard = nullptr;
  for (const SurveyRow& row : direction.rows) {
    last_heard = row.margin_db ? &row : last_heard;
    const std::optional<GeoPoint> point = walk.is_from_site ? row.position : row.peer_position;
    const bool is_too_strong = reads_low && row.margin_db > reads_low_above_db;
    if (!point) {
      ++left_out.unplaced;
    } else if (!walk.is_from_site && last_heard != nullptr && point == last_heard->peer_position &&
               row.time_s > last_heard->time_s + longest_unheard_s) {
      ++left_out.unheard;
    } else if (distance_m(*point, walk.site) > furthest_link_m) {
      ++left_out.far;
    } else if (row.is_clipped && !is_too_strong) {
      ++left_out.clipped;
    } else {
      using enum WalkReading::Kind;
      const WalkReading::Kind unless_missed = is_too_strong ? too_strong : heard;
      walk.readings.push_back({LocalFrame{walk.site}.position_of(*point),
                               row.margin_db ? unless_missed : missed, row.margin_db.value_or(0)});
    }
  }
}

/// From moments when both directions were well clear of the floor and of the receiver's limit.
std::optional<double> reverse_gain_db(const std::vector<const Direction*>& directions) {
  constexpr std::size_t least_pairs = 20;
  std::vector<double> gains_db;
  for (const Direction* direction : directions) {
    for (const SurveyRow& row : direction->rows) {
      if (row.margin_db && row.reverse_margin_db) {
        if (const double mean_db = (*row.margin_db + *row.reverse_margin_db) / 2;
            mean_db > 10 && mean_db < 32) {
          gains_db.push_back(*row.reverse_margin_db - *row.margin_db);
        }
      }
    }
  }
  return gains_db.size() < least_pairs ? std::nullopt : std::optional(median(gains_db));
}

/// Another tool's floor is not ours, and shows only in the least that it logged.
double least_heard_db(const Walk& walk) {
  double least_db = widest_margin_db;
  for (const WalkReading& reading : walk.readings) {
    if (reading.kind == WalkReading::Kind::heard) {
      least_db = std::min(least_db, reading.margin_db);
    }
  }
  return least_db;
}

}  // namespace

Walk walk_of(const JoinedSurvey& survey, const WalkChoice& choice,
             const NoticeHandler& on_warning) {
  if (std::ranges::none_of(
          survey.rows(), [](const SurveyRow& row) { return row.position || row.peer_position; })) {
    throw InputError("the survey has no positions to put on a map");
  }
  Walk walk{find_site(survey, choice.site)};
  std::vector<const Direction*> from_site;
  std::vector<const Direction*> to_site;
  for (const Direction& direction : survey.directions) {
    if (is_sent_from(direction, walk.site)) {
      from_site.push_back(&direction);
    } else if (is_heard_at(direction, walk.site)) {
      to_site.push_back(&direction);
    } else {
      on_warning(fmt::format("{}: #{} heard by #{} is left out, as neither stayed at the site",
                             direction.file.string(), direction.from(), direction.to()));
    }
  }
  walk.is_from_site = choice.is_from_site.value_or(!from_site.empty());
  const std::vector<const Direction*>& chosen = walk.is_from_site ? from_site : to_site;
  LeftOut left_out;
  for (const Direction* direction : chosen) {
    add_readings(*direction, walk, left_out);
  }
  if (walk.readings.empty()) {
    throw InputError("no beacon {} the site has the position of the end that moved; add {} file",
                     walk.is_from_site ? "from" : "to",
                     chosen.empty() && !walk.is_from_site ? "the site's" : "that end's");
  }
  left_out.tell(on_warning);
  walk.reverse_gain_db = reverse_gain_db(chosen);
  if (chosen.front()->rows.front().is_imported) {
    walk.floor_db = least_heard_db(walk);
  }
  return walk;
}

}  // namespace talkaround::survey
