#pragma once

#include <deque>

#include "core/spooled_file.hpp"
#include "live/gps.hpp"
#include "live/live_radio.hpp"
#include "live/tap.hpp"
#include "survey/survey_log.hpp"

namespace talkaround::live {

struct LiveSurveySettings {
  flowgraphs::SurveySettings survey;
  std::filesystem::path out;
  /// Empty for none.
  std::string gpsd;
  std::optional<GeoPoint> fixed_position;
  /// Set for a web service.
  Tap* tap = nullptr;
};

/// A Surveyor on a live radio, with its position and its log.
class LiveSurvey {
 public:
  LiveSurvey(const settings::RadioFile& file, const LiveSurveySettings& settings,
             const NoticeHandler& on_notice);
  ~LiveSurvey() { radio_.abort(); }

  /// Call every few milliseconds. False once the radio has stopped.
  bool service();
  void finish();

  /// Each peer's last few seconds.
  std::vector<std::string> status_lines() const;

  Duration elapsed() const { return radio_.elapsed(); }
  int rows_written() const { return rows_written_; }

 private:
  void write_rows();

  NoticeHandler on_notice_;
  Tap* tap_;
  settings::LevelScale levels_;
  settings::Roster roster_;
  std::unique_ptr<Gps> gps_;
  std::optional<GeoPoint> position_;
  LiveRadio radio_;
  SpooledFile<survey::SurveyLog> log_;
  Mailbox<flowgraphs::Observation> observations_{65'536};
  Mailbox<std::optional<GeoPoint>> positions_{64};
  std::atomic<bool> is_stopping_ = false;
  flowgraphs::Surveyor surveyor_;
  std::optional<double> unix_less_radio_s_;
  std::chrono::steady_clock::time_point next_sync_;
  std::map<int, std::deque<survey::SurveyRow>> recent_;
  int rows_written_ = 0;
  phy::Interference interference_;
  bool has_warned_of_overload_ = false;
};

}  // namespace talkaround::live
