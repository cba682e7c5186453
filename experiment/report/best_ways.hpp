#pragma once

#include "experiment/report/air_history.hpp"
#include "experiment/report/report.hpp"

namespace talkaround::experiment {

/// Whether the scenario's policy forwards at all.
bool has_relays(const Scenario& scenario);

/// The ways that speech could best take from a talker, by the true margins. They show where to look
/// for the fault when a listener has no route of its own.
class BestWays {
 public:
  BestWays(const Scenario& scenario, AirHistory& air);

  /// The site before this one on its way. Nothing if no chain of links reaches it.
  std::optional<std::size_t> source_of(std::size_t site, const SpurtReport& spurt,
                                       std::size_t talker, double time_s);

 private:
  using Sources = std::vector<std::optional<std::size_t>>;

  Sources search(const std::string& group, std::size_t talker, double time_s);

  const Scenario& scenario_;
  AirHistory& air_;
  bool has_relays_;
  /// The latest search for each group and talker, and its time.
  std::map<std::pair<std::string, std::size_t>, std::pair<double, Sources>> found_;
};

}  // namespace talkaround::experiment
