#include "survey/survey_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "survey/survey_json.hpp"

namespace talkaround::survey {
namespace {

using Rows = std::vector<const SurveyRow*>;

Reading reading_of(std::optional<double> margin_db, double floor_db = missed_below_db) {
  return {margin_db.value_or(floor_db), !margin_db};
}

std::vector<Reading> margins_of(const Rows& rows, double floor_db = missed_below_db) {
  std::vector<Reading> margins(rows.size());
  std::ranges::transform(rows, margins.begin(), [&](const SurveyRow* row) {
    return reading_of(row->margin_db, floor_db);
  });
  return margins;
}

/// Every missed beacon ranks below every heard one, even one heard with a margin under the bound.
std::optional<double> margin_percentile(std::vector<Reading> margins, double share) {
  for (Reading& each : margins) {
    each.db = each.is_bound ? -std::numeric_limits<double>::infinity() : each.db;
  }
  return percentile(std::move(margins), share);
}

/// Whether it would be higher if the margins that are lower bounds were.
bool is_percentile_bound(const Rows& rows, double share) {
  std::vector<Reading> raised = margins_of(rows);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    raised[i].db += rows[i]->margin_is_bound() ? widest_margin_db : 0;
  }
  return margin_percentile(std::move(raised), share) != margin_percentile(margins_of(rows), share);
}

std::vector<double> distances_of(const Rows& rows) {
  std::vector<double> distances_m(rows.size());
  std::ranges::transform(rows, distances_m.begin(),
                         [](const SurveyRow* row) { return *row->distance_m; });
  return distances_m;
}

/// By distance and not by margin, since leaving out the high readings alone would tilt the line.
Rows rows_to_fit(Rows rows) {
  std::erase_if(
      rows, [](const SurveyRow* row) { return row->distance_m.value_or(0) < nearest_fitted_m; });
  std::ranges::stable_sort(rows, {}, &SurveyRow::distance_m);
  const auto too_strong = std::ranges::count_if(rows, &SurveyRow::margin_is_bound);
  rows.erase(rows.begin(), rows.begin() + too_strong);
  return rows;
}

void add_path_loss(LinkSummary& link, const Rows& fitted, double floor_db) {
  const std::optional<PathLossFit> fit =
      fit_path_loss(margins_of(fitted, floor_db), distances_of(fitted));
  if (link.no_range.empty()) {
    link.no_range =
        fit ? objection_to_exponent(fit->exponent, fit->exponent_error)
            : "it needs both positions, and ten beacons at distances a factor of two apart";
  }
  if (fit && link.no_range.empty()) {
    link.path_loss = fit;
    link.ranges_m = ranges_by(
        [&](double distance_m) {
          return normal_share_below(fit->margin_db(distance_m) / fit->deviation_db);
        },
        link.furthest_m);
  }
}

void add_fading(LinkSummary& link, const Rows& rows, const Rows& fitted, double floor_db) {
  // On a walk, what distance explains is not fading.
  std::vector<Reading> swings = margins_of(link.path_loss ? fitted : rows, floor_db);
  for (std::size_t i = 0; link.path_loss && i < swings.size(); ++i) {
    swings[i].db -= link.path_loss->margin_db(*fitted[i]->distance_m);
  }
  const auto rank = link.path_loss ? percentile : margin_percentile;
  const bool is_median_known = link.path_loss || !is_percentile_bound(rows, 0.5);
  const std::optional<double> median = is_median_known ? rank(swings, 0.5) : std::nullopt;
  for (const int percent : {90, 99}) {
    const std::optional<double> low = rank(swings, 1 - percent / 100.0);
    link.fade_margins_db[percent] = median && low ? std::optional(*median - *low) : std::nullopt;
  }
}

/// Of the directions that several files have of one link.
LinkSummary summarise_link(const std::vector<const Direction*>& directions) {
  LinkSummary link{directions[0]->to(), directions[0]->from()};
  Rows rows;
  double floor_db = -widest_margin_db;
  for (const Direction* direction : directions) {
    std::ranges::transform(direction->rows, std::back_inserter(rows),
                           [](const SurveyRow& row) { return &row; });
    link.left_out.insert(link.left_out.end(), direction->left_out.begin(),
                         direction->left_out.end());
    link.lacks_losses = link.lacks_losses || direction->lacks_losses;
    link.no_range = link.no_range.empty() ? direction->no_range : link.no_range;
    floor_db = std::ranges::all_of(direction->rows,
                                   [](const SurveyRow& row) { return row.margin_db.has_value(); })
                   ? floor_db
                   : std::max(floor_db, direction->floor_db);
  }
  link.beacons = static_cast<int>(rows.size());
  std::vector<Reading> reverse;
  for (const SurveyRow* row : rows) {
    link.missed += static_cast<int>(!row->margin_db);
    link.clipped += static_cast<int>(row->is_clipped);
    link.furthest_m = std::max(link.furthest_m, row->distance_m.value_or(0));
    if (row->reverse_received) {
      reverse.push_back(reading_of(row->reverse_margin_db));
      link.reverse_missed += static_cast<int>(reverse.back().is_bound);
    }
  }
  link.reverse_reports = static_cast<int>(reverse.size());
  link.reverse_median_db = margin_percentile(reverse, 0.5);
  link.reverse_median_is_bound = phy::is_margin_bound(link.reverse_median_db.value_or(0));
  for (const int percent : {1, 10, 50, 90}) {
    link.percentile_is_bound[percent] = is_percentile_bound(rows, percent / 100.0);
    link.percentiles_db[percent] = margin_percentile(margins_of(rows), percent / 100.0);
  }
  const Rows fitted = rows_to_fit(rows);
  add_path_loss(link, fitted, floor_db);
  add_fading(link, rows, fitted, floor_db);
  if (link.lacks_losses) {
    for (auto* figures : {&link.percentiles_db, &link.fade_margins_db}) {
      std::ranges::for_each(*figures, [](auto& figure) { figure.second.reset(); });
    }
  }
  return link;
}

OrderedJson link_json(const JoinedSurvey& survey, const LinkSummary& link,
                      const LinkSummary* reverse) {
  OrderedJson fit;
  if (link.path_loss) {
    fit = {{"exponent", rounded(link.path_loss->exponent, 2)},
           {"margin_at_100_m_db", rounded(link.path_loss->margin_at_100_m_db, 1)},
           {"deviation_db", rounded(link.path_loss->deviation_db, 1)},
           {"range_m", json_of(link.ranges_m)},
           {"furthest_m", rounded(link.furthest_m, 1)}};
  }
  OrderedJson is_bound;
  for (const auto& [percent, flag] : link.percentile_is_bound) {
    is_bound[std::to_string(percent)] = flag;
  }
  const auto [least, most] = reverse != nullptr
                                 ? std::pair(reverse->missed_percent(), reverse->missed_percent())
                                 : link.reverse_missed_percents();
  return {
      {"from", link.peer},
      {"to", link.node},
      {"node", link.node},
      {"peer", link.peer},
      {"node_name", survey.name_of(link.node)},
      {"peer_name", survey.name_of(link.peer)},
      {"beacons", link.beacons},
      {"missed", link.lacks_losses ? OrderedJson() : OrderedJson(link.missed)},
      {"missed_percent",
       link.lacks_losses ? OrderedJson() : OrderedJson(rounded(link.missed_percent(), 2))},
      {"clipped", link.clipped},
      {"margin_percentiles_db", json_of(link.percentiles_db)},
      {"margin_is_bound", is_bound},
      {"fade_margins_db", json_of(link.fade_margins_db)},
      {"path_loss", fit},
      {"no_range", unless_empty(link.no_range)},
      {"left_out", json_of(link.left_out)},
      {"reverse_reports", link.reverse_reports},
      {"reverse_missed", link.reverse_missed},
      {"reverse_unknown", link.reverse_unknown()},
      {"reverse_missed_percent", least == most ? OrderedJson(rounded(least, 2)) : OrderedJson()},
      {"reverse_missed_percent_bounds", {rounded(least, 2), rounded(most, 2)}},
      {"reverse_median_db", json_of(link.reverse_median_db)},
      {"reverse_median_is_bound", link.reverse_median_is_bound}};
}

const char* colour_of(std::optional<double> margin_db) {
  if (!margin_db) {
    return "#d7191c";
  }
  return *margin_db < 10 ? "#fdae61" : "#2c7bb6";
}

}  // namespace

std::vector<LinkSummary> summarise(const JoinedSurvey& survey) {
  std::map<std::pair<int, int>, std::vector<const Direction*>> by_link;
  for (const Direction& direction : survey.directions) {
    by_link[{direction.to(), direction.from()}].push_back(&direction);
  }
  std::vector<LinkSummary> links;
  links.reserve(by_link.size());
  for (const auto& [ends, directions] : by_link) {
    links.push_back(summarise_link(directions));
  }
  return links;
}

const LinkSummary* other_direction(const LinkSummary& link, std::span<const LinkSummary> links) {
  const auto found = std::ranges::find_if(links, [&](const LinkSummary& other) {
    return other.node == link.peer && other.peer == link.node;
  });
  return found == links.end() ? nullptr : &*found;
}

std::vector<std::string> notes_on_ends(const JoinedSurvey& survey) {
  std::vector<std::string> notes;
  for (const auto& [id, point] : survey.fixed_ends()) {
    notes.push_back(fmt::format("The fixed end is {}, at {:.5f}, {:.5f}.", survey.name_of(id),
                                point.latitude_deg, point.longitude_deg));
  }
  for (const Direction& each : survey.directions) {
    const std::string sender = survey.name_of(each.from());
    const std::string receiver = survey.name_of(each.to());
    const bool has_reverse = std::ranges::any_of(survey.directions, [&](const Direction& other) {
      return other.from() == each.to() && other.to() == each.from();
    });
    if (has_reverse && each.from() > each.to()) {
      notes.push_back(each.peer_ahead_s
                          ? fmt::format("The clock of {} was {:.1f} s {} that of {}.", sender,
                                        std::abs(*each.peer_ahead_s),
                                        rounded(*each.peer_ahead_s, 1) < 0 ? "behind" : "ahead of",
                                        receiver)
                          : fmt::format("The clocks of {} and {} could not be matched, so each "
                                        "direction is as its receiver logged it.",
                                        receiver, sender));
    }
    if (each.unsent > 0) {
      notes.push_back(
          fmt::format("{} beacons that {} logged as missed do not count, since {} was not running.",
                      each.unsent, receiver, sender));
    }
    if (each.unlogged > 0) {
      notes.push_back(
          fmt::format("{} beacons that {} sent before {} first heard it count as missed.",
                      each.unlogged, sender, receiver));
    }
  }
  return notes;
}

std::string summaries_json(const JoinedSurvey& survey, std::span<const LinkSummary> links) {
  OrderedJson json{{"format", survey_format}};
  json.update(conditions_json(survey.conditions, survey.dates()));
  for (const LinkSummary& link : links) {
    json["links"].push_back(link_json(survey, link, other_direction(link, links)));
  }
  json["joins"] = OrderedJson::array();
  for (const Direction& each : survey.directions) {
    if (each.peer_ahead_s) {
      json["joins"].push_back({{"from", each.from()},
                               {"to", each.to()},
                               {"sender_ahead_s", rounded(*each.peer_ahead_s, 2)},
                               {"unsent", each.unsent},
                               {"unlogged", each.unlogged}});
    }
  }
  return json.dump(2, ' ', false, OrderedJson::error_handler_t::replace) + '\n';
}

std::string survey_geojson(std::span<const SurveyRow> rows) {
  std::map<std::tuple<int, int, std::int64_t>, Rows> by_second;
  for (const SurveyRow& row : rows) {
    if (row.position) {
      by_second[{row.node, row.peer, std::llround(std::floor(row.time_s))}].push_back(&row);
    }
  }
  OrderedJson features = OrderedJson::array();
  for (const auto& [key, second] : by_second) {
    const SurveyRow& middle = *second[second.size() / 2];
    const std::vector<Reading> margins = margins_of(second);
    const std::optional<double> median_db = margin_percentile(margins, 0.5);
    features.push_back(
        {{"type", "Feature"},
         {"geometry",
          {{"type", "Point"},
           {"coordinates", {middle.position->longitude_deg, middle.position->latitude_deg}}}},
         {"properties",
          {{"time_unix_s", std::get<2>(key)},
           {"node", middle.node},
           {"peer", middle.peer},
           {"beacons", second.size()},
           {"missed", std::ranges::count(margins, true, &Reading::is_bound)},
           {"clipped", std::ranges::count(second, true, &SurveyRow::is_clipped)},
           {"median_margin_db", json_of(median_db)},
           {"margin_is_bound", is_percentile_bound(second, 0.5)},
           {"distance_m", json_of(middle.distance_m)},
           {"marker-color", colour_of(median_db)}}}});
  }
  return OrderedJson{
             {"type", "FeatureCollection"}, {"format", survey_format}, {"features", features}}
             .dump() +
         '\n';
}

}  // namespace talkaround::survey
