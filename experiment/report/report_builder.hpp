#pragma once

#include <set>
#include "experiment/report/bound_tracer.hpp"
#include "experiment/report/delivery_tallies.hpp"
#include "experiment/report/fault_watch.hpp"
#include "experiment/report/loss_tracer.hpp"
#include "experiment/report/report.hpp"
#include "experiment/report/tallies.hpp"
#include "experiment/run/result_folder.hpp"

namespace talkaround::experiment {

/// Derives the report from the lines of events.jsonl, so that every figure can be traced to them.
class ReportBuilder {
 public:
  /// `folder` has the speakers' audio by the end, if the scenario codes speech.
  ReportBuilder(const Scenario& scenario, ResultFolder folder);
  ReportBuilder(const ReportBuilder&) = delete;
  ReportBuilder& operator=(const ReportBuilder&) = delete;

  /// In order of time. A wired user has no site.
  void add(std::optional<std::size_t> site, const Event& event);

  /// Also checks the scenario's expectations.
  Report finish(double emulated_s);

 private:
  /// How often each delay occurred, in tenths of a millisecond.
  using Delays = std::map<std::int64_t, int>;

  /// One listener of one spurt.
  struct Ear {
    /// Its place among the spurt's listeners.
    std::size_t place;
    Delays delays;
    /// The latest frame that it decoded, and from whom. A copy names no sender.
    int last_heard_frame = -1;
    std::string last_sender;
  };

  /// A spurt whose number is still in use on the air.
  struct OpenSpurt {
    std::size_t index;
    std::map<int, double> spoken_s;
    /// By the site.
    std::vector<std::optional<Ear>> ears;
    int frames_spoken = 0;
    /// Those of the same press, from before it was suspended.
    int earlier_frames = 0;
    bool is_in_cell = false;

    /// Undoes the wrap of a recent frame's number.
    int frames_before(int number) const {
      return earlier_frames + frames_spoken - 1 -
             (frames_spoken - 1 - number) % (1 << mac::frame_number_bits);
    }
  };

  void add_press(const Event& event);
  void add_count(std::size_t site, const Event& event);
  void add_grant(const Event& event);
  void add_floor_event(const Event& event);
  void add_sent(NodeReport& counts, const Event& event);
  void add_heard(std::size_t site, const Event& event, FrameKey key);
  void add_played(std::size_t site, const Event& event, std::optional<FrameKey> key);
  OpenSpurt* spurt_of(const Event& event);
  std::optional<FrameKey> frame_of(const Event& event);
  void add_spoken(const Event& event);
  void close(const OpenSpurt& spurt);
  void follow_key(const Event& event);
  void add_unspoken(std::size_t index, double until_s);

  const Scenario& scenario_;
  ResultFolder folder_;
  Report report_;
  std::vector<NodeReport> counts_;
  /// By the site, as the report has them by name.
  std::vector<std::map<int, int>> delays_ms_;
  std::unique_ptr<AirHistory> air_;
  FaultWatch faults_;
  DropTally drops_;
  LossTracer tracer_;
  BoundTracer bounds_{scenario_};
  MessageTally messages_{scenario_};
  AlertTally alerts_{scenario_};
  TwoTalkersTally two_talkers_;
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
