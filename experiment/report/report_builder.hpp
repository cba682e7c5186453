#pragma once

#include <nlohmann/json_fwd.hpp>

#include <set>
#include "experiment/report/chronicle.hpp"
#include "experiment/report/loss_tracer.hpp"
#include "experiment/report/report.hpp"
#include "experiment/report/tallies.hpp"
#include "experiment/scenario/scenario.hpp"
#include "observe/picture/picture.hpp"

namespace talkaround::experiment {

/// Derives the report from the lines of events.jsonl, so that every figure can be traced to them.
class ReportBuilder {
 public:
  explicit ReportBuilder(const Scenario& scenario);
  ReportBuilder(const ReportBuilder&) = delete;
  ReportBuilder& operator=(const ReportBuilder&) = delete;

  /// In order of time.
  void add(const nlohmann::json& event);

  /// Also checks the scenario's expectations.
  Report finish(double emulated_s);

 private:
  /// How often each delay occurred, in tenths of a millisecond.
  using Delays = std::map<std::int64_t, int>;

  /// A spurt whose number is still in use on the air.
  struct OpenSpurt {
    std::size_t index;
    std::map<int, double> spoken_s;
    std::map<std::string, Delays> delays;
    std::map<std::string, double> last_played_s;
    int frames_spoken = 0;

    /// Undoes the wrap of a recent frame's number.
    int frames_before(int number) const {
      return frames_spoken - 1 - (frames_spoken - 1 - number) % (1 << mac::frame_number_bits);
    }
  };

  void add_press(const std::string& node, const nlohmann::json& event);
  void add_floor_event(const std::string& node, const std::string& kind,
                       const nlohmann::json& event);
  void add_sent(const std::string& node, const nlohmann::json& event);
  void add_played(const std::string& node, const nlohmann::json& event);
  OpenSpurt* spurt_of(const nlohmann::json& event);
  std::optional<FrameKey> frame_of(const nlohmann::json& event);
  void add_spoken(const std::string& node, const nlohmann::json& event);
  void close(const OpenSpurt& spurt);
  void follow_key(const std::string& node, const std::string& kind, const nlohmann::json& event);

  const Scenario& scenario_;
  Report report_;
  observe::Picture picture_;
  Chronicle chronicle_;
  DropTally drops_;
  LossTracer tracer_;
  MessageTally messages_;
  std::optional<CellTally> cell_;
  std::set<std::string> on_network_;
  std::set<std::string> switched_off_;
  /// The nodes whose key a script or a permanent transmission holds down.
  std::set<std::string> keys_down_;
  /// By the talker: a spurt that its node gave up, while its user speaks on.
  std::map<std::string, std::size_t> stopped_;
  /// For each such spurt, when its user stopped too.
  std::map<std::size_t, double> said_until_s_;
  /// For each spurt, the end of the last frame that its node took from the microphone.
  std::map<std::size_t, double> spoken_until_s_;
  std::map<std::string, std::size_t> last_press_;
  std::map<std::string, std::size_t> last_grant_;
  std::map<std::pair<std::string, int>, OpenSpurt> open_;
};

}  // namespace talkaround::experiment
