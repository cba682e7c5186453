#include "experiment/scenario/replay.hpp"

#include <fmt/format.h>

#include <set>

#include "experiment/scenario/surveyed_ground.hpp"
#include "survey/survey_file.hpp"

namespace talkaround::experiment {

using survey::SurveyRow;

namespace {

// A longer gap between rows is where the survey was stopped and later continued.
constexpr double longest_gap_s = 1.1e-3 * flowgraphs::longest_beacon_interval_ms;

void warn_of_other_conditions(const survey::Conditions& surveyed, const Scenario& scenario,
                              const NoticeHandler& warn) {
  const phy::Profile& profile = scenario.profile->phy;
  if (!surveyed.profile.empty() && surveyed.profile != profile.name) {
    const double gain_db = gain_over_db(profile, surveyed.profile);
    warn(fmt::format(
        "it was surveyed with the profile {}, and is replayed on {} with the same margins{}",
        surveyed.profile, profile.name,
        gain_db == 0 ? ""
                     : fmt::format(", though on that ground they would be {:.1f} dB {}",
                                   std::abs(gain_db), gain_db > 0 ? "higher" : "lower")));
  }
  warn_of_other_band(surveyed, scenario.world, warn);
}

std::vector<SurveyRow> rows_of_one_peer(settings::TableReader& table, std::vector<SurveyRow> rows) {
  std::set<int> peers;
  for (const SurveyRow& row : rows) {
    peers.insert(row.peer);
  }
  const auto peer =
      table.integer("survey_peer", {1, max_node_id}, peers.size() == 1 ? *peers.begin() : 0);
  if (std::erase_if(rows, [peer](const SurveyRow& row) { return row.peer != peer; });
      rows.empty()) {
    table.fail("survey_peer",
               fmt::format("must be one of the survey's peers: {}", fmt::join(peers, ", ")));
  }
  return rows;
}

}  // namespace

std::vector<air::LinkSetting> read_replay(settings::TableReader& table, air::LinkSetting link,
                                          const Scenario& scenario,
                                          const NoticeHandler& on_warning) {
  survey::SurveyFile file = table.load("survey", [&](const auto& path) {
    survey::SurveyFile read = survey::read_survey_file(path, on_warning);
    survey::require_rows(read);
    return read;
  });
  warn_of_other_conditions(file.conditions, scenario, [&](const std::string& warning) {
    on_warning(
        fmt::format("{}: {}: {}", table.where("survey"), file.path.filename().string(), warning));
  });
  const std::vector<SurveyRow> rows = rows_of_one_peer(table, std::move(file.rows));
  link.from_s = -table.number("survey_from_s", {0, 1e7}, 0);
  std::vector<air::LinkSetting> changes;
  double previous_s = rows.front().time_s;
  for (const SurveyRow& row : rows) {
    const double gap_s = row.time_s - std::exchange(previous_s, row.time_s);
    link.from_s += gap_s > longest_gap_s ? 0 : gap_s;
    link.margin_db = row.margin_db.value_or(-std::numeric_limits<double>::infinity());
    changes.push_back(link);
  }
  if (link.from_s < 0) {
    table.fail("survey_from_s", fmt::format("the survey ends {:.1f} s before that", -link.from_s));
  }
  return changes;
}

}  // namespace talkaround::experiment
