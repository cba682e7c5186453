#include "experiment/report/tallies.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "core/units.hpp"

namespace talkaround::experiment {
namespace {

template <typename Value>
std::optional<Value> optional_field(const nlohmann::json& event, const char* field) {
  const auto found = event.find(field);
  return found == event.end() || found->is_null() ? std::nullopt
                                                  : std::optional(found->get<Value>());
}

}  // namespace

void MessageTally::add(const std::string& node, const std::string& kind,
                       const nlohmann::json& event) {
  const double time_s = rounded(event.at("t_s").get<double>(), 4);
  const std::pair id(event.value("from", node), event.at("serial").get<int>());
  if (kind == "message-sent") {
    latest_[id] = messages_.size();
    messages_.push_back({node, optional_field<std::string>(event, "to"), event.at("group"), time_s,
                         optional_field<std::string>(event, "text"),
                         optional_field<int>(event, "status"),
                         optional_field<std::string>(event, "order")});
    return;
  }
  MessageReport& message = messages_[latest_.at(id)];
  if (kind == "message-received") {
    message.recipients.try_emplace(node, RecipientReport{time_s});
  } else if (kind == "message-reported") {
    RecipientReport& recipient = message.recipients[event.at("by")];
    recipient.reported_s = time_s;
    recipient.verdict = event.at("verdict");
    message.outcome = recipient.verdict == "delivered" ? "delivered" : "refused";
  } else {
    message.outcome = "failed";
  }
}

DropTally::DropTally(const Scenario& scenario) {
  for (std::size_t node = 0; node < scenario.nodes.size(); ++node) {
    for (const Action& action : scenario.nodes[node].actions) {
      if (const auto* drop = std::get_if<Drop>(&action.deed)) {
        unmet_.emplace(scenario.names[node], drop->message);
      }
    }
  }
}

void DropTally::add(const std::string& node, const std::string& kind, const nlohmann::json& event) {
  if (kind == "dropped") {
    unmet_.erase({node, event.at("message")});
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

void CellTally::add(const std::string& kind, const nlohmann::json& event) {
  if (kind != "slots" && kind != "power-off") {
    return;
  }
  const double time_s = event.at("t_s");
  slot_seconds_ += slots_ * (time_s - std::exchange(since_s_, time_s));
  slots_ = event.value("slots", 0);
  report_.peak_calls = std::max(report_.peak_calls, event.value("calls", 0));
  report_.peak_slots_used = std::max(report_.peak_slots_used, slots_);
  report_.peak_slots_reserved =
      std::max(report_.peak_slots_reserved, slots_ - event.value("streams", 0) + report_.streams);
}

InfrastructureReport CellTally::finish(double end_s) const {
  InfrastructureReport report = report_;
  report.mean_slots_used = rounded((slot_seconds_ + slots_ * (end_s - since_s_)) / end_s, 2);
  return report;
}

}  // namespace talkaround::experiment
