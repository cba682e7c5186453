#pragma once

#include <set>

#include "experiment/report/air_history.hpp"
#include "experiment/report/frame_key.hpp"
#include "experiment/report/held_keys.hpp"
#include "experiment/report/report.hpp"

namespace talkaround::experiment {

/// Looks in every run for a stuck key, a loop, a duplicate played, two lasting talkers, and an
/// alert that outlives its end. docs/results.md says what counts as each.
class FaultWatch {
 public:
  FaultWatch(const Scenario& scenario, AirHistory& air);

  /// Takes the lines of events.jsonl in order, with their frame if they are about one.
  void add(std::size_t site, const Event& event, std::optional<FrameKey> key);

  /// The first of each kind at each node.
  const std::vector<ProtocolFault>& faults() const { return faults_; }

 private:
  struct Watched {
    std::string group;
    bool is_permanent = false;
    bool is_on_network = false;
    bool is_calling_one = false;
    /// Whether it has the floor, or a press with no answer yet.
    bool is_talking = false;
    bool is_waiting = false;
    std::optional<double> let_go_s;
    /// When it last had the floor, for a test spurt too.
    double talked_until_s = 0;
    bool is_testing = false;
    /// Whom it shows as talking.
    std::optional<std::size_t> follows;

    /// By the talker: from whom it takes the speech.
    std::map<std::size_t, std::size_t> sources;
    double played_s = -1;
    /// By the spurt, a flag for each frame.
    std::map<std::size_t, std::vector<bool>> frames_sent;
    std::map<std::size_t, std::vector<bool>> frames_played;
    /// By the sender and the group: the number of its alert, and whether that has ended.
    std::map<std::pair<std::string, std::string>, std::pair<double, bool>> alerts;
  };

  /// What must last before it is a fault: its kind and its nodes.
  using Suspicion = std::tuple<std::string_view, std::size_t, std::size_t>;

  void add_sent(std::size_t site, const Event& event, std::optional<FrameKey> key);
  void add_floor_event(std::size_t site, const Event& event);
  void inspect();
  void inspect_alerts(std::size_t site);
  void inspect_keys(std::size_t site);
  void inspect_routes(std::size_t talker);
  void inspect_talkers(std::size_t first, std::size_t second);
  bool are_joined(std::size_t first, std::size_t second);
  bool is_good_link(std::size_t first, std::size_t second);
  bool has_been_silent(std::size_t site) const;
  bool has_lasted(const Suspicion& suspicion, std::optional<double> span_s = std::nullopt);
  void report(std::string_view kind, std::size_t site, std::string why);

  const Scenario& scenario_;
  AirHistory& air_;
  bool has_relays_;
  double patience_s_;
  /// The highest that any node holds, likewise.
  decltype(Watched::alerts) newest_alerts_;
  double now_s_ = 0;
  double next_inspection_s_ = 0;
  std::vector<Watched> nodes_;
  HeldKeys keys_;
  /// Since when each has held at every inspection: at the last, and so far at this one.
  std::map<Suspicion, double> earlier_suspicions_;
  std::map<Suspicion, double> suspicions_;
  std::set<std::pair<std::string_view, std::size_t>> reported_;
  std::vector<ProtocolFault> faults_;
};

}  // namespace talkaround::experiment
