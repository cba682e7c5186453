#include "experiment/report/report_json.hpp"

#include <nlohmann/json.hpp>

#include "core/version.hpp"
#include "experiment/report/run_figures.hpp"

namespace talkaround::experiment {
namespace {

using OrderedJson = nlohmann::ordered_json;

template <typename Value>
OrderedJson or_null(const std::optional<Value>& value) {
  return value ? OrderedJson(*value) : OrderedJson();
}

OrderedJson share_json(std::optional<double> value) {
  return value ? OrderedJson(rounded(*value, 3)) : OrderedJson();
}

OrderedJson name_or_null(const std::string& name) {
  return name.empty() ? OrderedJson() : OrderedJson(name);
}

OrderedJson by_cause(const auto& frames_of) {
  OrderedJson counts;
  for (const auto& [name, cause] : cause_names) {
    counts[std::string(name)] = frames_of(cause);
  }
  return counts;
}

OrderedJson summary_json(const Report& report) {
  OrderedJson json;
  const Figures figures = figures_of(report);
  for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
    json[std::string(metrics.at(metric).name)] = share_json(figures.at(metric));
  }
  const RunSummary& summary = report.summary;
  json.update({{"pairs", summary.pairs},
               {"whole_pairs", summary.whole_pairs},
               {"unserved_presses", summary.unserved_presses},
               {"protocol_faults", report.faults.size()},
               {"two_talkers_s", summary.two_talkers_s},
               {"lost", by_cause([&](Cause cause) {
                  return summary.lost.at(static_cast<std::size_t>(cause));
                })}});
  return json;
}

OrderedJson json_of(const Loss& loss) {
  const Blame& blame = loss.blame;
  return {
      {"first_frame", loss.first_frame},
      {"frames", loss.frames},
      {"from_s", rounded(loss.from_s, 4)},
      {"cause", name_in(cause_names, blame.cause)},
      {"from", name_or_null(blame.from)},
      {"to", name_or_null(blame.to)},
      {"margin_db", blame.margin_db ? OrderedJson(rounded(*blame.margin_db, 1)) : OrderedJson()},
      {"why", blame.why}};
}

OrderedJson json_of(const SpurtReport& spurt, const ListenerReport& listener) {
  OrderedJson losses = OrderedJson::array();
  for (const Loss& loss : listener.losses) {
    losses.push_back(json_of(loss));
  }
  return {{"heard_percent", share_json(spurt.heard_percent(listener))},
          {"intelligibility", share_json(listener.intelligibility)},
          {"addressed", listener.is_addressed},
          {"emergency", listener.is_emergency},
          {"lost", by_cause(std::bind_front(&ListenerReport::frames_lost_to, &listener))},
          {"losses", std::move(losses)},
          {"frames_received", listener.frames_received},
          {"frames_concealed", listener.frames_concealed},
          {"frames_missed_at_start", or_null(listener.frames_missed_at_start)},
          {"longest_gap_ms", listener.longest_gap_ms},
          {"first_audio_s", or_null(listener.first_audio_s)},
          {"mouth_to_ear_ms", or_null(listener.mouth_to_ear_ms)},
          {"delivery", or_null(listener.delivery)},
          {"via", or_null(listener.via)},
          {"hops", or_null(listener.hops)},
          {"relay_value_db", or_null(listener.relay_value_db)},
          {"margin_is_bound", listener.margin_is_bound}};
}

OrderedJson json_of(const SpurtReport& spurt) {
  OrderedJson listeners = OrderedJson::object();
  for (const ListenerReport& listener : spurt.listeners) {
    listeners[listener.name] = json_of(spurt, listener);
  }
  return {{"talker", spurt.talker},
          {"pressed_s", spurt.pressed_s},
          {"group", spurt.group},
          {"callee", or_null(spurt.callee)},
          {"permanent", spurt.is_permanent},
          {"priority", spurt.priority},
          {"emergency", spurt.is_emergency},
          {"outcome", spurt.outcome},
          {"queue_positions", spurt.queue_positions},
          {"reason", or_null(spurt.reason)},
          {"mode", or_null(spurt.mode)},
          {"speech_s", or_null(spurt.speech_s)},
          {"access_ms", or_null(spurt.access_ms)},
          {"ended_s", or_null(spurt.ended_s)},
          {"ended_by", or_null(spurt.ended_by)},
          {"frames_said", spurt.frames_said},
          {"frames_sent", spurt.frames_sent},
          {"frames_relayed", spurt.frames_relayed},
          {"listeners", listeners}};
}

OrderedJson plain_call_json(const SpurtReport& call) {
  OrderedJson listeners = OrderedJson::object();
  for (const ListenerReport& listener : call.listeners) {
    listeners[listener.name] = {{"intelligibility", share_json(listener.intelligibility)},
                                {"mouth_to_ear_ms", or_null(listener.mouth_to_ear_ms)}};
  }
  return {{"talker", call.talker},
          {"pressed_s", call.pressed_s},
          {"ended_s", or_null(call.ended_s)},
          {"listeners", listeners}};
}

OrderedJson json_of(const MessageReport& message) {
  OrderedJson recipients = OrderedJson::object();
  for (const auto& [name, recipient] : message.recipients) {
    recipients[name] = {{"received_s", or_null(recipient.received_s)},
                        {"reported_s", or_null(recipient.reported_s)},
                        {"verdict", or_null(recipient.verdict)}};
  }
  return {{"from", message.from},
          {"to", or_null(message.to)},
          {"group", message.group},
          {"sent_s", message.sent_s},
          {"text", or_null(message.text)},
          {"status", or_null(message.status)},
          {"order", or_null(message.order)},
          {"outcome", message.outcome},
          {"missing", message.missing},
          {"unconfirmed", message.unconfirmed},
          {"recipients", recipients}};
}

OrderedJson json_of(const AlertReport& alert) {
  OrderedJson recipients = OrderedJson::object();
  for (const auto& [name, recipient] : alert.recipients) {
    recipients[name] = {{"received_s", recipient.received_s},
                        {"position_deg", or_null(recipient.position_deg)},
                        {"position_age_s", or_null(recipient.position_age_s)},
                        {"cleared_s", or_null(recipient.cleared_s)}};
  }
  return {{"from", alert.from},
          {"group", alert.group},
          {"raised_s", alert.raised_s},
          {"position_deg", or_null(alert.position_deg)},
          {"acknowledged_s", or_null(alert.acknowledged_s)},
          {"cancelled_s", or_null(alert.cancelled_s)},
          {"outcome", alert.outcome},
          {"missing", alert.missing},
          {"unconfirmed", alert.unconfirmed},
          {"recipients", recipients}};
}

OrderedJson json_of(const InfrastructureReport& cell) {
  return {{"voice_slots", cell.voice_slots},
          {"streams", cell.streams},
          {"groups", cell.groups},
          {"peak_calls", cell.peak_calls},
          {"peak_slots_used", cell.peak_slots_used},
          {"mean_slots_used", cell.mean_slots_used},
          {"peak_slots_reserved", cell.peak_slots_reserved},
          {"slots_with_bearer_per_group", cell.slots_with_bearer_per_group()}};
}

OrderedJson json_of(const NodeReport& node) {
  return {{"bursts_sent", node.bursts_sent},         {"bursts_heard", node.bursts_heard},
          {"bursts_rejected", node.bursts_rejected}, {"frames_relayed", node.frames_relayed},
          {"late_bursts", node.late_bursts},         {"overflows", node.overflows},
          {"underflows", node.underflows},           {"restarts", node.restarts},
          {"airtime_s", rounded(node.airtime_s, 4)}};
}

}  // namespace

std::string report_json(const Scenario& scenario, const Report& report,
                        const std::filesystem::path& folder) {
  OrderedJson json{
      {"format", report_format},
      {"version", version()},
      {"engine", report.engine},
      {"source", report.source},
      {"seed", scenario.world.seed},
      {"emulated_s", report.emulated_s},
      {"failure", or_null(report.failure)},
      {"warnings", report.warnings},
      {"faults", OrderedJson::array()},
      {"summary", summary_json(report)},
      {"spurts", OrderedJson::array()},
      {"plain_calls", OrderedJson::array()},
      {"messages", OrderedJson::array()},
      {"alerts", OrderedJson::array()},
      {"infrastructure", report.infrastructure ? json_of(*report.infrastructure) : OrderedJson()},
      {"nodes", OrderedJson::object()},
      {"expectations", OrderedJson::array()},
      {"clocks", OrderedJson::parse(report.clocks)},
      {"lab", OrderedJson::parse(report.lab)},
      {"settings", OrderedJson::parse(scenario.settings)},
      {"host",
       {{"wall_s", rounded(report.wall_s, 3)},
        {"peak_memory_mb", rounded(report.peak_memory_mb, 1)},
        {"scenario", scenario.file.string()},
        {"out", folder.string()}}}};
  for (const auto& [kind, at_s, why] : report.faults) {
    json["faults"].push_back({{"kind", kind}, {"at_s", rounded(at_s, 4)}, {"why", why}});
  }
  for (const SpurtReport& spurt : report.spurts) {
    json["spurts"].push_back(json_of(spurt));
  }
  for (const SpurtReport& call : report.plain_calls) {
    json["plain_calls"].push_back(plain_call_json(call));
  }
  for (const MessageReport& message : report.messages) {
    json["messages"].push_back(json_of(message));
  }
  for (const AlertReport& alert : report.alerts) {
    json["alerts"].push_back(json_of(alert));
  }
  for (const air::Site& site : scenario.world.sites) {
    OrderedJson& node = json["nodes"][site.name] = json_of(report.nodes.at(site.name));
    node["sensitivity_dbm"] =
        scenario.logged_source || scenario.nodes[*scenario.site_of(site.name)].settings.plain
            ? OrderedJson()
            : OrderedJson(rounded(
                  scenario.world.waveform.sensitivity_dbm(site.equipment.noise_figure_db), 1));
  }
  for (const ExpectationResult& result : report.expectations) {
    json["expectations"].push_back(
        {{"name", or_null(result.name)}, {"met", result.is_met()}, {"failures", result.failures}});
  }
  return json.dump(2, ' ', false, OrderedJson::error_handler_t::replace) + '\n';
}

}  // namespace talkaround::experiment
