#include "experiment/scenario/replay.hpp"

#include <fmt/format.h>

#include <set>

#include "experiment/scenario/surveyed_ground.hpp"
#include "settings/profile_file.hpp"
#include "survey/clock_match.hpp"
#include "survey/joined_survey.hpp"

namespace talkaround::experiment {

using survey::SurveyRow;

namespace {

// A gap that is longer than both is where the survey was stopped and later continued.
constexpr double most_usual_gaps = 10;
constexpr double longest_gap_s = 1.1e-3 * flowgraphs::longest_beacon_interval_ms;

void warn_of_other_conditions(const survey::Conditions& surveyed, const Scenario& scenario,
                              const NoticeHandler& warn) {
  const phy::Profile& profile = scenario.profile->phy;
  if (!surveyed.profile.empty() && surveyed.profile != scenario.profile->reference) {
    const double gain_db = settings::is_whole_reference(surveyed.profile)
                               ? gain_over_db(profile, surveyed.profile)
                               : 0;
    warn(fmt::format(
        "it was surveyed with the profile {}, and is replayed on {} with the same margins{}",
        settings::name_in_reference(surveyed.profile), profile.name,
        gain_db == 0 ? ""
                     : fmt::format(", though on that ground they would be {:.1f} dB {}",
                                   std::abs(gain_db), gain_db > 0 ? "higher" : "lower")));
  }
  warn_of_other_band(surveyed, scenario.world, warn);
}

const survey::Direction& direction_of_one_peer(settings::TableReader& table,
                                               const survey::JoinedSurvey& survey) {
  std::set<int> peers;
  for (const survey::Direction& direction : survey.directions) {
    peers.insert(direction.from());
  }
  const auto peer =
      table.integer("survey_peer", {1, max_node_id}, peers.size() == 1 ? *peers.begin() : 0);
  const auto found = std::ranges::find(survey.directions, peer, &survey::Direction::from);
  if (found == survey.directions.end()) {
    table.fail("survey_peer",
               fmt::format("must be one of the survey's peers: {}", fmt::join(peers, ", ")));
  }
  return *found;
}

}  // namespace

std::vector<air::LinkSetting> read_replay(settings::TableReader& table, air::LinkSetting link,
                                          const Scenario& scenario,
                                          const NoticeHandler& on_warning) {
  const survey::JoinedSurvey survey = table.load("survey", [&](const std::filesystem::path& path) {
    return survey::join_surveys({&path, 1}, on_warning);
  });
  const auto warn = [&](const std::string& warning) {
    on_warning(fmt::format("{}: {}: {}", table.where("survey"),
                           survey.files.front().path.filename().string(), warning));
  };
  warn_of_other_conditions(survey.conditions, scenario, warn);
  const survey::Direction& direction = direction_of_one_peer(table, survey);
  const std::vector<SurveyRow>& rows = direction.rows;
  if (const std::size_t logged =
          std::ranges::count(survey.files.front().rows, direction.from(), &SurveyRow::peer);
      logged > rows.size()) {
    warn(fmt::format("{} rows are left out; `survey report` says why", logged - rows.size()));
  }
  if (direction.lacks_losses) {
    warn("it is replayed without its losses, since " + direction.no_range);
  }
  const double usual_gap_s = survey::beacon_interval_s(rows);
  link.from_s = -table.number("survey_from_s", {0, 1e7}, 0);
  std::vector<air::LinkSetting> changes;
  double previous_s = rows.front().time_s;
  for (const SurveyRow& row : rows) {
    const double gap_s = row.time_s - std::exchange(previous_s, row.time_s);
    link.from_s +=
        gap_s > std::max(longest_gap_s, most_usual_gaps * usual_gap_s) ? usual_gap_s : gap_s;
    link.margin_db = row.margin_db.value_or(-std::numeric_limits<double>::infinity());
    changes.push_back(link);
  }
  if (link.from_s < 0) {
    table.fail("survey_from_s", fmt::format("the survey ends {:.1f} s before that", -link.from_s));
  }
  return changes;
}

}  // namespace talkaround::experiment
