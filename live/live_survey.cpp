#include "live/live_survey.hpp"

#include "flowgraphs/sample_path.hpp"
#include "live/status_text.hpp"
#include "live/withdrawal_store.hpp"
#include "observe/event_json.hpp"

namespace talkaround::live {

using survey::SurveyRow;

namespace {

constexpr Duration sync_interval = 500ms;
constexpr std::size_t recent_beacons = 50;
// Over half an hour with ten peers, for a disk that is away.
constexpr std::size_t most_waiting_rows = 1 << 18;

survey::Conditions conditions_of(const settings::RadioFile& file) {
  const double frequency_hz = file.radio.frequency_hz;
  return {file.node.profile->reference,
          frequency_hz > 0 ? std::optional(frequency_hz) : std::nullopt,
          file.traits.is_emulated ? survey::Source::emulated : survey::Source::measured};
}

std::string line_of(const std::deque<SurveyRow>& rows, const settings::Roster& roster) {
  const SurveyRow& last = rows.back();
  const auto missed =
      std::ranges::count_if(rows, [](const SurveyRow& row) { return !row.margin_db; });
  std::string text = fmt::format("{} loss {:3}%  ", roster.label_of(static_cast<NodeId>(last.peer)),
                                 100 * missed / std::ssize(rows));
  text += last.margin_db
              ? fmt::format("margin {:>4} dB  level {:.1f}  noise {:.1f} {}  offset {:+.0f} Hz",
                            phy::margin_text(*last.margin_db, last.margin_is_bound()), *last.level,
                            *last.noise, last.level_unit, *last.cfo_hz)
              : "missed";
  text += last.is_clipped ? "  CLIPPED" : "";
  if (last.reverse_received) {
    text += last.reverse_margin_db
                ? fmt::format("  back {} dB",
                              phy::margin_text(*last.reverse_margin_db,
                                               phy::is_margin_bound(*last.reverse_margin_db)))
                : "  back missed";
  }
  return last.distance_m ? fmt::format("{}  {:.0f} m", text, *last.distance_m) : text;
}

// A beacon carries a position, which a withdrawn radio must not read.
flowgraphs::NodeSettings with_key_in_use(flowgraphs::NodeSettings node,
                                         const settings::RadioFile& file,
                                         const NoticeHandler& on_notice) {
  flowgraphs::Group& group = node.groups.front();
  group.key = key_in_use(file.state_folder, group.key, group.enrolment, on_notice);
  return node;
}

}  // namespace

LiveSurvey::LiveSurvey(const settings::RadioFile& file, const LiveSurveySettings& settings,
                       const NoticeHandler& on_notice)
    : on_notice_(on_notice),
      tap_(settings.tap),
      levels_(file.levels),
      roster_(file.roster),
      gps_(settings.gpsd.empty() ? nullptr : std::make_unique<Gps>(settings.gpsd, on_notice)),
      position_(settings.fixed_position),
      radio_(file, on_notice),
      log_(
          settings.out, Resumption::same_file,
          [conditions = conditions_of(file)](const std::filesystem::path& path) {
            return std::make_unique<survey::SurveyLog>(path, conditions);
          },
          most_waiting_rows, on_notice),
      surveyor_(
          with_key_in_use(radio_.settings(), file, on_notice), settings.survey,
          radio_.clock_start(), flowgraphs::through_samples(radio_.radio(), {scope_of(tap_)}),
          [this](const flowgraphs::Observation& observation) { observations_.post(observation); }) {
  if (!survey::marks_clipping(settings.out)) {
    on_notice(
        fmt::format("warning: {} was begun without the column \"clipped\", so its new rows cannot "
                    "be marked either",
                    settings.out.string()));
  }
  surveyor_.set_position(position_);
  radio_.start([this](const radio::SampleBlock& packet) {
    positions_.collect([this](const auto& position) { surveyor_.set_position(position); });
    surveyor_.handle_samples(packet);

    return !is_stopping_;
  });
}

bool LiveSurvey::service() {
  const bool is_running = radio_.service();
  if (const std::optional<GeoPoint> position = gps_ ? gps_->position() : position_;
      position != position_) {
    positions_.post(position_ = position);
  }
  write_rows();
  if (std::chrono::steady_clock::now() >= next_sync_) {
    next_sync_ = std::chrono::steady_clock::now() + sync_interval;
    log_.post(&survey::SurveyLog::sync);
  }
  log_.service();
  if (surveyor_.samples_clipped() > 0 && !std::exchange(has_warned_of_overload_, true)) {
    on_notice_(std::string(overload_warning));
  }
  return is_running;
}

// Rows are timed by the radio's clock, which a step of the host's cannot disturb.
void LiveSurvey::write_rows() {
  observations_.collect([this](const flowgraphs::Observation& observation) {
    const double radio_s = to_seconds(observation.time.time_since_epoch());
    const double unix_s = to_seconds(std::chrono::system_clock::now().time_since_epoch());
    unix_less_radio_s_ = unix_less_radio_s_.value_or(unix_s - radio_s);
    std::deque<SurveyRow>& rows = recent_[static_cast<int>(observation.peer)];
    rows.push_back(survey::row_of(observation, radio_.settings().id, radio_s + *unix_less_radio_s_,
                                  position_, levels_));
    const auto name_of = [this](NodeId id) {
      return roster_.names().contains(id) ? roster_.name_of(id) : "";
    };
    rows.back().node_name = name_of(radio_.settings().id);
    rows.back().peer_name = name_of(observation.peer);
    log_.post([row = rows.back()](survey::SurveyLog& log) { log.append(row); });
    ++rows_written_;
    interference_ = observation.interference;
    if (tap_ != nullptr) {
      tap_->survey_rows.post(rows.back());
    }
    if (rows.size() > recent_beacons) {
      rows.pop_front();
    }
  });
}

void LiveSurvey::finish() {
  is_stopping_ = true;
  radio_.finish();
  write_rows();
  log_.post(&survey::SurveyLog::sync);
  log_.finish();
}

std::vector<std::string> LiveSurvey::status_lines() const {
  const radio::RadioCounters counters = radio_.radio_counters();
  std::vector<std::string> lines{fmt::format(
      "{} rows, {} sent | late {} overflow {} | {}", rows_written_, surveyor_.beacons_sent(),
      counters.late_bursts, counters.overflows,
      position_ ? fmt::format("{:.5f}, {:.5f}", position_->latitude_deg, position_->longitude_deg)
                : "no position")};
  if (!interference_.is_empty()) {
    lines.push_back(text_of(interference_, levels_.offset_db, levels_.unit));
  }
  if (surveyor_.samples_clipped() > 0) {
    lines.push_back(
        fmt::format("{} samples were clipped: lower the gain", surveyor_.samples_clipped()));
  }
  if (surveyor_.bursts_rejected() > 0) {
    lines.push_back(fmt::format("{} bursts were heard but rejected, the last as {}",
                                surveyor_.bursts_rejected(),
                                name_in(observe::rejection_names, surveyor_.last_rejection())));
  }
  for (const auto& [peer, rows] : recent_) {
    lines.push_back(line_of(rows, roster_));
  }
  return lines;
}

}  // namespace talkaround::live
