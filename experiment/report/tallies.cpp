#include "experiment/report/tallies.hpp"

#include <fmt/core.h>

#include "core/units.hpp"

namespace talkaround::experiment {

DropTally::DropTally(const Scenario& scenario) {
  for (std::size_t node = 0; node < scenario.nodes.size(); ++node) {
    for (const Action& action : scenario.nodes[node].actions) {
      if (const auto* drop = std::get_if<Drop>(&action.deed); drop != nullptr && !drop->is_upset) {
        unmet_.emplace(scenario.names[node], drop->message);
      }
    }
  }
}

void DropTally::add(const Event& event) {
  if (event.kind == "dropped") {
    unmet_.erase({event.node, event.text("message")});
  }
}

std::vector<std::string> DropTally::warnings() const {
  std::vector<std::string> lines;
  lines.reserve(unmet_.size());
  for (const auto& [node, message] : unmet_) {
    lines.push_back(fmt::format("{} sent no \"{}\" that could be dropped", node, message));
  }
  return lines;
}

void TwoTalkersTally::add_talker(double time_s, const std::string& node, const std::string& group) {
  advance(time_s);
  groups_[node] = group;
}

void TwoTalkersTally::remove_talker(double time_s, const std::string& node) {
  advance(time_s);
  groups_.erase(node);
}

void TwoTalkersTally::advance(double time_s) {
  seconds_ = seconds_until(time_s);
  since_s_ = time_s;
}

double TwoTalkersTally::seconds_until(double time_s) const {
  std::map<std::string_view, int> talkers;
  int shared_floors = 0;
  for (const auto& [node, group] : groups_) {
    shared_floors += static_cast<int>(++talkers[group] == 2);
  }
  return seconds_ + shared_floors * (time_s - since_s_);
}

void CellTally::add(const Event& event) {
  if (event.kind != "slots" && event.kind != "power-off") {
    return;
  }
  const double time_s = event.time_s;
  slot_seconds_ += slots_ * (time_s - std::exchange(since_s_, time_s));
  const auto count = [&](std::string_view field) {
    return event.has(field) ? event.integer(field) : 0;
  };
  slots_ = count("slots");
  report_.peak_calls = std::max(report_.peak_calls, count("calls"));
  report_.peak_slots_used = std::max(report_.peak_slots_used, slots_);
  report_.peak_slots_reserved =
      std::max(report_.peak_slots_reserved,
               std::min(slots_ - count("streams") + report_.streams, report_.voice_slots));
}

InfrastructureReport CellTally::finish(double end_s) const {
  InfrastructureReport report = report_;
  report.mean_slots_used = rounded((slot_seconds_ + slots_ * (end_s - since_s_)) / end_s, 2);
  return report;
}

}  // namespace talkaround::experiment
