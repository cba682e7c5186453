#pragma once

#include <nlohmann/json_fwd.hpp>

#include "air/links.hpp"
#include "experiment/scenario/scenario.hpp"
#include "observe/event.hpp"
#include "observe/picture/slot_use.hpp"

namespace talkaround::experiment {

/// What the report page needs to show any moment of a run: places, power, routes and margins. Its
/// size is bounded, since the margins' steps grow longer when there are too many.
class Chronicle {
 public:
  explicit Chronicle(const Scenario& scenario);

  /// Takes the lines of events.jsonl about this node, in order.
  void add(std::size_t index, const observe::Event& event);

  /// As JSON text, in the shape that pages/browser/common/types.d.ts gives.
  std::string finish(double end_s) const;

 private:
  using Pair = std::pair<std::size_t, std::size_t>;

  struct Step {
    int index;
    int count;
    float sum_db;
    bool is_bound;
  };

  struct Site {
    std::vector<std::pair<double, bool>> power;
    std::vector<std::pair<double, Position>> moves;
    /// For each talker, the last sender of its route, from each time on.
    std::map<std::string, std::vector<std::pair<double, std::string>>> sources;
  };

  void add_margin(Pair link, double time_s, double margin_db, bool is_bound);
  void lengthen_steps();
  static std::vector<Step> joined_in_pairs(const std::vector<Step>& steps);
  bool is_kept(Pair link) const;
  nlohmann::json node_json(std::size_t site) const;
  std::map<Pair, std::vector<double>> times_of_change(double end_s) const;
  nlohmann::json links_json(double end_s) const;

  const Scenario& scenario_;
  observe::SlotUse slots_;
  std::vector<Site> sites_;
  double step_s_;
  /// By the receiver, and then the sender.
  std::vector<std::unordered_map<std::size_t, std::vector<Step>>> measured_;
  /// For each site, the square of the distance within which its links are kept.
  std::vector<double> reach_m2_;
  std::size_t step_count_ = 0;
};

}  // namespace talkaround::experiment
