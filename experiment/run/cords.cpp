#include "experiment/run/cords.hpp"

namespace talkaround::experiment {

Cords::Cords(const Scenario& scenario) : delay_s_(2 * to_seconds(scenario.transmit_lead)) {
  for (std::size_t node = 0; node < scenario.nodes.size(); ++node) {
    if (const std::optional<std::size_t> terminal = scenario.nodes[node].bridged_terminal) {
      Cord& cord = cords_.emplace_back();
      cord.terminal = *terminal;
      cord.radio = node;
    }
  }
}

Cords::Cord* Cords::cord_of(std::size_t node) {
  const auto found = std::ranges::find_if(
      cords_, [node](const Cord& each) { return each.terminal == node || each.radio == node; });
  return found == cords_.end() ? nullptr : &*found;
}

flowgraphs::wire::Wire* Cords::wire_of(std::size_t node) {
  Cord* cord = cord_of(node);
  if (cord == nullptr) {
    return nullptr;
  }
  return cord->terminal == node ? &cord->at_terminal : &cord->at_radio;
}

void Cords::serve(std::size_t node, double time_s, bool is_on) {
  Cord* cord = cord_of(node);
  if (cord == nullptr) {
    return;
  }
  const auto exchange = [&](auto& outbox, auto& leaving, auto& coming, auto& inbox) {
    const std::scoped_lock lock(cord->mutex);
    outbox.collect([&](const auto& item) { leaving.emplace_back(time_s + delay_s_, item); });
    for (; !coming.empty() && coming.front().first <= time_s; coming.pop_front()) {
      inbox.post(coming.front().second);
    }
  };
  if (node == cord->radio) {
    exchange(cord->at_radio.requests, cord->requests, cord->reports, cord->at_radio.reports);
    return;
  }
  exchange(cord->at_terminal.reports, cord->reports, cord->requests, cord->at_terminal.requests);
  if (!is_on) {
    cord->at_terminal.turn_all_away();
  }
}

}  // namespace talkaround::experiment
