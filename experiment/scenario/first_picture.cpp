#include "experiment/scenario/first_picture.hpp"

namespace talkaround::experiment {

observe::Picture picture_of(const Scenario& scenario, double window_s) {
  observe::Picture picture(*scenario.profile, window_s);
  for (std::size_t index = 0; index < scenario.nodes.size(); ++index) {
    const std::optional<air::Track>& track = scenario.world.sites[index].track;
    const bool is_control = scenario.control == index;
    picture.node(scenario.names[index]) = {
        .group = is_control ? "" : scenario.nodes[index].settings.groups.front().name,
        .is_control = is_control,
        .is_remote = false,
        .position = track ? std::optional(track->start) : std::nullopt};
  }
  return picture;
}

}  // namespace talkaround::experiment
