#pragma once

#include "observe/picture/picture.hpp"
#include "survey/survey_picture.hpp"
#include "web/switchboard.hpp"

namespace talkaround::web {

/// Gathers what the nodes report, shows it to those who watch, and passes on what they change.
/// A user is shown only the nodes of their own groups, and only what those do in these groups.
class Console {
 public:
  explicit Console(const Site& site);

  // Each throws a Refusal if the user has no right to it. An empty name is the first receiver.
  void watch(Session& session, const std::string& receiver) const;
  void move(const Session& session, const std::string& node, double x_m, double y_m);
  void switch_power(const Session& session, const std::string& node, bool is_on) const;

  void handle_tick(Instant now, const Switchboard& switchboard);

 private:
  /// What is gathered for the users who have one set of groups. Nothing of another gets into it.
  struct Audience {
    /// Any of them.
    const settings::User* user;
    std::vector<std::size_t> receivers;
    observe::Picture picture;
    survey::SurveyPicture survey;
  };

  Audience audience_for(const settings::User& user) const;
  std::size_t receiver_named(const Session& session, const std::string& name) const;
  bool may_steer(const Session& session) const;
  std::size_t steered_node(const Session& session, const std::string& name) const;
  void gather(std::size_t receiver);
  Json view_from(Audience& audience, std::size_t receiver);

  const Site& site_;
  std::vector<Audience> audiences_;
  std::map<const settings::User*, std::size_t> audience_of_;
  std::map<std::size_t, observe::Trace> traces_;
  /// They no longer follow their waypoints.
  std::map<std::size_t, Position> moved_;
  Instant next_view_{};
};

}  // namespace talkaround::web
