#include "survey/joined_survey.hpp"

#include <limits>

#include "core/error.hpp"
#include "settings/profile_file.hpp"
#include "survey/clock_match.hpp"
#include "survey/screening.hpp"
#include "survey/written_times.hpp"

namespace talkaround::survey {
namespace {

constexpr double for_ever_s = std::numeric_limits<double>::infinity();

/// Whether `part` is the same file, or a copy from before it was continued.
bool is_start_of(const SurveyFile& part, const SurveyFile& whole) {
  const auto key = [](const SurveyRow& row) {
    return std::tie(row.time_s, row.node, row.peer, row.margin_db, row.position);
  };
  return std::ranges::mismatch(part.rows, whole.rows, {}, key, key).in1 == part.rows.end();
}

void add_conditions(const SurveyFile& file, JoinedSurvey& survey) {
  const auto& [profile, frequency_hz, source, engine, sensitivity] = file.conditions;
  for (const SurveyFile& other : survey.files) {
    const Conditions& theirs = other.conditions;
    if (!profile.empty() && !theirs.profile.empty() && profile != theirs.profile) {
      throw InputError("{} has the profile {} and {} has {}, so they are not one survey",
                       other.path.string(), theirs.profile, file.path.string(), profile);
    }
    if (frequency_hz && theirs.frequency_hz &&
        are_other_bands(*frequency_hz, *theirs.frequency_hz)) {
      throw InputError("{} is at {} MHz and {} at {} MHz, so they are not one survey",
                       other.path.string(), *theirs.frequency_hz / 1e6, file.path.string(),
                       *frequency_hz / 1e6);
    }
  }
  Conditions& all = survey.conditions;
  all = {std::max(all.profile, profile), all.frequency_hz ? all.frequency_hz : frequency_hz,
         std::max(all.source, source), std::max(all.engine, engine),
         survey.files.empty() || all.sensitivity == sensitivity ? sensitivity : std::nullopt};
}

void add_file(SurveyFile file, JoinedSurvey& survey, const NoticeHandler& on_warning) {
  add_conditions(file, survey);
  for (SurveyFile& earlier : survey.files) {
    if (is_start_of(file, earlier) || is_start_of(earlier, file)) {
      on_warning(fmt::format("{} repeats rows of {}, which count once", file.path.string(),
                             earlier.path.string()));
      if (file.rows.size() > earlier.rows.size()) {
        earlier = std::move(file);
      }
      return;
    }
  }
  survey.files.push_back(std::move(file));
}

std::vector<Direction> directions_in(const std::vector<SurveyFile>& files) {
  std::vector<Direction> directions;
  for (const SurveyFile& file : files) {
    std::map<std::pair<int, int>, std::vector<SurveyRow>> by_link;
    for (const SurveyRow& row : file.rows) {
      by_link[{row.node, row.peer}].push_back(row);
    }
    for (auto& [ends, rows] : by_link) {
      directions.push_back({file.path, std::move(rows)});
    }
  }
  return directions;
}

/// Corrects one direction by the sender's own rows, which show when it ran and where it was.
class Correction {
 public:
  /// The sender's rows are on the receiver's clock.
  Correction(Direction& direction, std::vector<SurveyRow> senders)
      : direction_(direction),
        rows_(direction.rows),
        senders_(std::move(senders)),
        slack_s_(1.5 * beacon_interval_s(rows_)) {
    std::ranges::stable_sort(senders_, {}, &SurveyRow::time_s);
  }

  void apply() {
    for (auto row = senders_.begin(); row != senders_.end(); ++row) {
      const double next_s = row + 1 == senders_.end() ? for_ever_s : row[1].time_s;
      if (next_s - row->time_s > 3 * slack_s_) {
        drop_unsent(row->time_s, next_s);
      }
    }
    add_unlogged();
    std::ranges::for_each(rows_, std::bind_front(&Correction::place_sender, this));
  }

 private:
  // A beacon that is heard in the pause shows that the sender ran on, and only its file was cut.
  void drop_unsent(double from_s, double until_s) {
    const auto first = std::ranges::upper_bound(rows_, from_s + slack_s_, {}, &SurveyRow::time_s);
    const auto heard = std::find_if(first, rows_.end(),
                                    [](const SurveyRow& row) { return row.margin_db.has_value(); });
    // A sender that starts again is heard a little before it hears an answer, and logs.
    if (first == rows_.begin() ||
        (heard != rows_.end() && heard->time_s < until_s - 10 * slack_s_)) {
      return;
    }
    const auto end = std::ranges::lower_bound(first, heard, until_s, {}, &SurveyRow::time_s);
    direction_.unsent += static_cast<int>(end - first);
    rows_.erase(first, end);
  }

  // A node answers from the first beacon that it hears, but is logged only once it is heard itself.
  void add_unlogged() {
    const SurveyRow first = rows_.front();
    std::vector<SurveyRow> missed;
    for (const SurveyRow& sender : senders_) {
      if (sender.time_s > first.time_s - slack_s_) {
        break;
      }
      if (sender.reverse_received) {
        // It was known here already, so this file lacks its beginning.
        return;
      }
      if (sender.margin_db || !missed.empty()) {
        missed.push_back(
            {.time_s = sender.time_s,
             .node = first.node,
             .peer = first.peer,
             .position = sender.peer_position ? sender.peer_position : first.position});
      }
    }
    direction_.unlogged = static_cast<int>(missed.size());
    rows_.insert(rows_.begin(), missed.begin(), missed.end());
  }

  void place_sender(SurveyRow& row) const {
    const auto sender =
        std::ranges::lower_bound(senders_, row.time_s - slack_s_ / 3, {}, &SurveyRow::time_s);
    const bool is_known = row.margin_db && row.peer_position;
    if (is_known || sender == senders_.end() || sender->time_s > row.time_s + 3 * slack_s_ ||
        !sender->position) {
      return;
    }
    row.peer_position = sender->position;
    if (row.position && !(row.margin_db && row.distance_m)) {
      row.distance_m = distance_m(*row.position, *sender->position);
    }
  }

  Direction& direction_;
  std::vector<SurveyRow>& rows_;
  std::vector<SurveyRow> senders_;
  /// More than the clocks can be matched wrong.
  double slack_s_;
};

Direction corrected(Direction direction, const std::vector<Direction>& all) {
  std::vector<SurveyRow> senders;
  for (const Direction& other : all) {
    if (other.from() != direction.to() || other.to() != direction.from()) {
      continue;
    }
    if (const ClockMatch match(direction.rows, other.rows); match.is_found()) {
      const double first_s = other.rows.front().time_s;
      direction.peer_ahead_s =
          direction.peer_ahead_s.value_or(first_s - match.on_own_clock_s(first_s));
      for (const SurveyRow& row : other.rows) {
        senders.emplace_back(row).time_s = match.on_own_clock_s(row.time_s);
      }
    }
  }
  if (!senders.empty()) {
    Correction(direction, std::move(senders)).apply();
  }
  return direction;
}

}  // namespace

std::vector<SurveyRow> JoinedSurvey::rows() const {
  std::vector<SurveyRow> all;
  for (const Direction& direction : directions) {
    all.insert(all.end(), direction.rows.begin(), direction.rows.end());
  }
  return all;
}

std::string JoinedSurvey::name_of(int id) const {
  for (const SurveyFile& file : files) {
    for (const SurveyRow& row : file.rows) {
      if (const std::string& name = row.node == id ? row.node_name : row.peer_name;
          (row.node == id || row.peer == id) && !name.empty()) {
        return name;
      }
    }
  }
  return fmt::format("#{}", id);
}

std::string JoinedSurvey::name_of(const Direction& direction) const {
  return fmt::format("{} heard by {}", name_of(direction.from()), name_of(direction.to()));
}

std::vector<std::string> JoinedSurvey::left_out_lines() const {
  std::vector<std::string> lines;
  for (const Direction& direction : directions) {
    for (const LeftOut& each : direction.left_out) {
      lines.push_back(fmt::format("{}: {}", name_of(direction), each.text()));
    }
  }
  return lines;
}

std::map<int, GeoPoint> JoinedSurvey::fixed_ends() const {
  std::map<int, GeoPoint> ends;
  for (const Direction& direction : directions) {
    const std::optional<GeoPoint> own = resting_place(direction.rows, &SurveyRow::position);
    const std::optional<GeoPoint> peer = resting_place(direction.rows, &SurveyRow::peer_position);
    if (own.has_value() != peer.has_value()) {
      ends.try_emplace(own ? direction.to() : direction.from(), own ? *own : peer.value());
    }
  }
  return ends;
}

std::string JoinedSurvey::dates() const {
  double first_s = for_ever_s;
  double last_s = 0;
  for (const SurveyFile& file : files) {
    for (const SurveyRow& row : file.rows) {
      first_s = is_date(row.time_s) ? std::min(first_s, row.time_s) : first_s;
      last_s = std::max(last_s, row.time_s);
    }
  }
  if (!is_date(last_s)) {
    return "";
  }
  const std::string first = date_text(first_s);
  return first == date_text(last_s) ? first : fmt::format("{} to {}", first, date_text(last_s));
}

JoinedSurvey join_surveys(std::span<const std::filesystem::path> files,
                          const NoticeHandler& on_warning) {
  JoinedSurvey survey;
  for (const std::filesystem::path& path : files) {
    SurveyFile file = read_survey_file(path, on_warning);
    if (survey.files.empty() && &path == &files.back()) {
      require_rows(file);
    }
    if (file.rows.empty()) {
      on_warning(fmt::format("{} has no rows: that end never heard a peer", path.string()));
    } else {
      add_file(std::move(file), survey, on_warning);
    }
  }
  const std::vector<Direction> as_logged = directions_in(survey.files);
  for (const Direction& direction : as_logged) {
    screen(survey.directions.emplace_back(corrected(direction, as_logged)));
  }
  return survey;
}

std::string description_of(const Conditions& conditions, const std::string& dates) {
  constexpr std::array<Named<Source>, 4> phrases{
      {{"The file does not say whether it was emulated or measured", Source::unknown},
       {"Measured on a radio", Source::measured},
       {"Imported from another tool's drive test", Source::imported},
       {"Emulated, not measured on a radio", Source::emulated}}};
  const auto& [profile, frequency_hz, source, engine, sensitivity] = conditions;
  return fmt::format(
      "{}{}. {}; {}{}{}.", name_in(phrases, source),
      engine.empty() ? "" : fmt::format(", by the {} engine", engine),
      dates.empty() ? "No date" : dates,
      frequency_hz ? fmt::format("{} MHz", *frequency_hz / 1e6) : "frequency unknown",
      profile.empty() ? "" : "; profile " + settings::name_in_reference(profile),
      sensitivity ? fmt::format("; margins count from a sensitivity of {}", *sensitivity) : "");
}

}  // namespace talkaround::survey
