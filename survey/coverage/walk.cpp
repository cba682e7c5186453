#include "survey/coverage/walk.hpp"

#include "core/error.hpp"
#include "core/median.hpp"
#include "survey/coverage/site.hpp"

namespace talkaround::survey {
namespace {

// No profile's receiver reads more than this, so a file that does is not subject to its limit.
constexpr double highest_reading_db = 53;

/// Rows that no map can use.
struct Unusable {
  int unplaced = 0;
  int far = 0;
  int clipped = 0;

  void add_to(std::vector<LeftOut>& left_out) const {
    for (const auto& [count, cause] : {std::pair(unplaced, "they have no position"),
                                       std::pair(far, "they are too far from the site to be right"),
                                       std::pair(clipped, "they overloaded the receiver")}) {
      if (count > 0) {
        left_out.push_back({count, cause});
      }
    }
  }
};

void add_readings(const Direction& direction, Walk& walk, Unusable& left_out) {
  const bool reads_low = std::ranges::none_of(direction.rows, [](const SurveyRow& row) {
    return row.is_imported || row.margin_db > highest_reading_db;
  });
  left_out.unplaced -= direction.unplaced;
  for (const SurveyRow& row : direction.rows) {
    const std::optional<GeoPoint> point = walk.is_from_site ? row.position : row.peer_position;
    const bool is_too_strong = reads_low && row.margin_db > reads_low_above_db;
    if (!point) {
      ++left_out.unplaced;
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
      on_warning(fmt::format("{}: {} is left out, as neither stayed at the site",
                             direction.file.string(), survey.name_of(direction)));
    }
  }
  walk.is_from_site = choice.is_from_site.value_or(!from_site.empty());
  const std::vector<const Direction*>& chosen = walk.is_from_site ? from_site : to_site;
  Unusable unusable;
  for (const Direction* direction : chosen) {
    if (direction->lacks_losses || direction->is_split) {
      throw InputError("{}: no map can be made, since {}", direction->file.string(),
                       direction->no_range);
    }
    add_readings(*direction, walk, unusable);
    walk.left_out.insert(walk.left_out.end(), direction->left_out.begin(),
                         direction->left_out.end());
    walk.no_range = walk.no_range.empty() ? direction->no_range : walk.no_range;
  }
  if (walk.readings.empty()) {
    throw InputError("no beacon {} the site has the position of the end that moved; add {} file",
                     walk.is_from_site ? "from" : "to",
                     chosen.empty() && !walk.is_from_site ? "the site's" : "that end's");
  }
  unusable.add_to(walk.left_out);
  walk.reverse_gain_db = reverse_gain_db(chosen);
  walk.site_name =
      survey.name_of(walk.is_from_site ? chosen.front()->from() : chosen.front()->to());
  walk.floor_db = std::ranges::min(chosen, {}, &Direction::floor_db)->floor_db;
  return walk;
}

}  // namespace talkaround::survey
