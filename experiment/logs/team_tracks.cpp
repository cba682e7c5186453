#include "experiment/logs/team_tracks.hpp"

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/median.hpp"
#include "experiment/logs/logbook.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::experiment {
namespace {

// A fix is dated in whole seconds, and two logs agree on it far better than that.
constexpr double same_fix_s = 0.9;
// Of a radio's usual interval. One missed report leaves the line as it is.
constexpr double gap_intervals = 2.5;

/// What to add to the common time. A box with no clock of its own may be years out, so the middle
/// one is taken.
double wall_offset_s_of(const Logbook& logbook, std::vector<std::string>& warnings) {
  constexpr double worth_a_warning_s = 60;
  std::vector<double> offsets_s;
  for (const Stint& stint : logbook.stints()) {
    if (stint.wall_offset_s) {
      offsets_s.push_back(*stint.wall_offset_s + stint.first_s - logbook.begin_s(stint));
    }
  }
  if (offsets_s.empty()) {
    warnings.emplace_back(
        "the logs have no wall clock, so their times count from the start of 1970");
    return logbook.stints().front().first_s - logbook.begin_s(logbook.stints().front());
  }
  std::ranges::sort(offsets_s);
  if (offsets_s.back() - offsets_s.front() > worth_a_warning_s) {
    warnings.push_back(
        fmt::format("the logs' wall clocks differ by {:.0f} s; the middle one is used",
                    offsets_s.back() - offsets_s.front()));
  }
  return offsets_s[offsets_s.size() / 2];
}

std::vector<LoggedPoint> track_from(std::vector<LoggedPoint> reports) {
  std::ranges::stable_sort(reports, {}, &LoggedPoint::unix_s);
  std::vector<LoggedPoint> track{reports.front()};
  std::vector<double> steps_s;
  for (const LoggedPoint& point : reports) {
    if (const double step_s = point.unix_s - track.back().unix_s; step_s > same_fix_s) {
      track.push_back(point);
      steps_s.push_back(step_s);
    }
  }
  const double usual_s = steps_s.empty() ? 0 : median(steps_s);
  for (std::size_t index = 1; index < track.size(); ++index) {
    track[index].follows_gap =
        track[index].unix_s - track[index - 1].unix_s > gap_intervals * usual_s;
  }
  return track;
}

class TrackGatherer {
 public:
  void take(const observe::Event& event, double offset_s) {
    const bool is_report = event.kind == "position";
    if (!(is_report || event.kind == "alert") || !event.has("position_deg")) {
      return;
    }
    const std::vector<double> degrees = event.numbers("position_deg");
    if (degrees.size() != 2 || std::abs(degrees[0]) > 90 || std::abs(degrees[1]) > 180) {
      throw std::bad_variant_access();
    }
    const LoggedPoint point{event.time_s + offset_s - (is_report ? event.number("age_s") : 0),
                            {degrees[0], degrees[1]}};
    const std::string& from = event.text("from");
    if (is_report) {
      reports_[from].push_back(point);
      return;
    }
    LoggedPoint& first = alerts_.try_emplace({from, event.number("number")}, point).first->second;
    first = point.unix_s < first.unix_s ? point : first;
  }

  TeamTracks finish() {
    TeamTracks team;
    for (auto& [name, reports] : reports_) {
      team.tracks[name] = track_from(std::move(reports));
    }
    for (const auto& [raising, point] : alerts_) {
      team.alerts.push_back({raising.first, point});
    }
    return team;
  }

 private:
  std::map<std::string, std::vector<LoggedPoint>> reports_;
  /// By sender and number.
  std::map<std::pair<std::string, double>, LoggedPoint> alerts_;
};

}  // namespace

TeamTracks read_team_tracks(const std::vector<std::filesystem::path>& logs,
                            std::vector<std::string>& warnings) {
  Logbook logbook(logs, settings::find_profile("wide"));
  warnings = logbook.warnings();
  const double offset_s = wall_offset_s_of(logbook, warnings);
  TrackGatherer gatherer;
  for (const Stint& stint : logbook.stints()) {
    std::ifstream lines = open_input(stint.file);
    lines.seekg(stint.begin);
    while (const std::optional<observe::Event> event = logbook.next_event(stint, lines)) {
      try {
        gatherer.take(*event, offset_s);
      } catch (const std::bad_variant_access&) {
        warnings.push_back(fmt::format("{}: a damaged position is left out", stint.where()));
      }
    }
  }
  TeamTracks team = gatherer.finish();
  if (team.tracks.empty()) {
    throw InputError(
        "the logs hold no positions; a radio reports its own only with position_every_s");
  }
  return team;
}

}  // namespace talkaround::experiment
