#pragma once

#include "survey/survey_picture.hpp"
#include "web/switchboard.hpp"

namespace talkaround::web {

/// Gathers what the nodes report, shows it to those who watch, and passes on what they change.
class Console {
 public:
  explicit Console(const Site& site) : site_(site), picture_(site.picture) {}

  // Each throws a Refusal if the user has no right to it. An empty name is the first receiver.
  void watch(Session& session, const std::string& receiver) const;
  void move(const Session& session, const std::string& node, double x_m, double y_m);
  void switch_power(const Session& session, const std::string& node, bool is_on) const;

  void handle_tick(Instant now, const Switchboard& switchboard);

 private:
  std::size_t receiver_named(const std::string& name) const;
  bool may_steer(const Session& session) const;
  std::size_t steered_node(const Session& session, const std::string& name) const;
  void gather();
  Json view_from(std::size_t receiver);

  const Site& site_;
  std::optional<observe::Picture> picture_;
  survey::SurveyPicture survey_;
  std::map<std::size_t, observe::Trace> traces_;
  /// They no longer follow their waypoints.
  std::set<std::size_t> moved_;
  Instant next_view_{};
};

}  // namespace talkaround::web
