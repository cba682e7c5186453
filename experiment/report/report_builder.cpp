#include "experiment/report/report_builder.hpp"

#include <nlohmann/json.hpp>

#include "experiment/report/checks.hpp"
#include "experiment/report/summary.hpp"
#include "experiment/scenario/first_picture.hpp"

namespace talkaround::experiment {
namespace {

constexpr int time_decimals = 4;
// An answer that has not come by then is not on its way.
constexpr double longest_answer_frames = 20;

double median_ms(const std::map<std::int64_t, int>& counts_by_tenth) {
  int remaining = 0;
  for (const auto& [tenths, count] : counts_by_tenth) {
    remaining += count;
  }
  remaining /= 2;
  auto middle = counts_by_tenth.begin();
  while ((remaining -= middle->second) >= 0) {
    ++middle;
  }
  return static_cast<double>(middle->first) / 10;
}

double number(const nlohmann::json& event, const char* field) {
  return event.at(field).get<double>();
}

/// As opposed to one that a gateway makes for a browser.
bool is_scripted_press(const Scenario& scenario, const std::string& node, double time_s) {
  const std::size_t site = std::ranges::find(scenario.names, node) - scenario.names.begin();
  return site < scenario.nodes.size() &&
         std::ranges::any_of(scenario.nodes[site].actions, [&](const Action& action) {
           return std::get_if<flowgraphs::command::Press>(
                      std::get_if<flowgraphs::Command>(&action.deed)) != nullptr &&
                  std::abs(action.at_s - time_s) < to_seconds(radio::longest_packet);
         });
}

void count_frame(SpurtReport& spurt, double time_s) {
  if (spurt.frames_sent++ == 0) {
    spurt.access_ms = rounded(1e3 * (time_s - spurt.pressed_s), 1);
  }
}

}  // namespace

ReportBuilder::ReportBuilder(const Scenario& scenario)
    : scenario_(scenario),
      picture_(picture_of(scenario, scenario.duration_s)),
      chronicle_(scenario),
      drops_(scenario),
      tracer_(scenario, report_.spurts) {
  for (const std::string& name : scenario.names) {
    report_.nodes[name] = {};
  }
  if (scenario.control) {
    const flowgraphs::NodeSettings& control = scenario.nodes[*scenario.control].settings;
    cell_.emplace(scenario.profile->cell_voice_slots(), control.infrastructure.streams,
                  static_cast<int>(control.groups.size()));
  }
}

void ReportBuilder::add(const nlohmann::json& event) {
  const auto kind = event.at("event").get<std::string>();
  const auto node = event.at("node").get<std::string>();
  picture_.add(event);
  chronicle_.add(node, kind, event);
  drops_.add(node, kind, event);
  // A wired user gets an entry too, which the report leaves out.
  NodeReport& counts = report_.nodes[node];
  if (cell_ && node == scenario_.names[*scenario_.control]) {
    cell_->add(kind, event);
  }
  if (kind == "heard") {
    ++counts.bursts_heard;
  } else if (kind == "rejected") {
    ++counts.bursts_rejected;
  } else if (kind == "sent") {
    add_sent(node, event);
  } else if (kind == "played" || kind == "concealed") {
    add_played(node, event);
  } else if (kind == "spoken") {
    add_spoken(node, event);
  } else if (kind == "press") {
    add_press(node, event);
  } else if (kind.starts_with("message-")) {
    messages_.add(node, kind, event);
  } else if (kind == "radio-counters") {
    event.at("late_bursts").get_to(counts.late_bursts);
    event.at("overflows").get_to(counts.overflows);
    event.at("underflows").get_to(counts.underflows);
    event.at("restarts").get_to(counts.restarts);
  } else {
    add_floor_event(node, kind, event);
  }
  follow_key(node, kind, event);
  tracer_.add(node, kind, event, frame_of(event));
}

void ReportBuilder::add_spoken(const std::string& node, const nlohmann::json& event) {
  OpenSpurt& open = *spurt_of(event);
  SpurtReport& spurt = report_.spurts[open.index];
  open.spoken_s[event.at("frame").get<int>()] = number(event, "spoken_s");
  spoken_until_s_[open.index] =
      number(event, "spoken_s") + to_seconds(scenario_.profile->frame.duration);
  spurt.frames_said = ++open.frames_spoken;
  if (std::ranges::count(scenario_.names, node) == 0) {
    count_frame(spurt, number(event, "t_s"));
  }
}

// What a user says after the node has lost its listeners still counts as said.
void ReportBuilder::follow_key(const std::string& node, const std::string& kind,
                               const nlohmann::json& event) {
  const bool is_press = kind == "press" && !event.contains("in_vain");
  if (is_press || kind == "release" || kind == "power-off" || kind == "permanent-off") {
    keys_down_.erase(node);
    if (const auto stopped = stopped_.extract(node)) {
      said_until_s_[stopped.mapped()] = number(event, "t_s");
    }
  }
  if (is_press &&
      (event.at("permanent") == true || is_scripted_press(scenario_, node, number(event, "t_s")))) {
    keys_down_.insert(node);
  } else if (kind == "ended" && event.at("by") == "no-ack" && keys_down_.contains(node)) {
    stopped_[node] = last_grant_.at(node);
  }
}

std::optional<FrameKey> ReportBuilder::frame_of(const nlohmann::json& event) {
  const auto frame = event.find("frame");
  if (frame == event.end() || event.value("message", "") == "test") {
    return std::nullopt;
  }
  const OpenSpurt* open = spurt_of(event);
  if (open == nullptr || !open->spoken_s.contains(*frame)) {
    return std::nullopt;
  }
  return FrameKey{open->index, open->frames_before(*frame)};
}

void ReportBuilder::add_press(const std::string& node, const nlohmann::json& event) {
  if (!event.contains("in_vain")) {
    last_press_[node] = report_.spurts.size();
  }
  SpurtReport& spurt = report_.spurts.emplace_back(SpurtReport{node, number(event, "t_s")});
  if (event.contains("in_vain")) {
    spurt.reason = switched_off_.contains(node) ? "radio-off" : "key-in-use";
  }
  spurt.group = event.at("group");
  spurt.is_permanent = event.at("permanent");
  if (!event.at("callee").is_null()) {
    spurt.callee = event.at("callee");
  }
  for (std::size_t other = 0; other < scenario_.nodes.size(); ++other) {
    if (scenario_.names[other] != node && scenario_.nodes[other].carries_voice() &&
        scenario_.nodes[other].is_in(spurt.group)) {
      const std::string& name = scenario_.names[other];
      spurt.listeners.push_back(
          {.name = name, .is_addressed = spurt.callee.value_or(name) == name});
    }
  }
}

void ReportBuilder::add_floor_event(const std::string& node, const std::string& kind,
                                    const nlohmann::json& event) {
  const double time_s = number(event, "t_s");
  if (kind == "queued" || kind == "denied" || kind == "abandoned" || kind == "failed") {
    SpurtReport& spurt = report_.spurts[last_press_.at(node)];
    const double waited_frames =
        (time_s - spurt.pressed_s) / to_seconds(scenario_.profile->frame.duration);
    if (kind == "abandoned" && spurt.outcome != "queued" && waited_frames > longest_answer_frames) {
      spurt.reason = "no-answer";
    }
    spurt.outcome = kind;
  } else if (kind == "refused") {
    report_.spurts[last_press_.at(node)].reason = event.at("reason");
  } else if (kind == "mode" && event.at("mode") == "network") {
    on_network_.insert(node);
  } else if (kind == "mode") {
    on_network_.erase(node);
  } else if (kind == "power-off") {
    on_network_.erase(node);
    switched_off_.insert(node);
  } else if (kind == "power-on") {
    switched_off_.erase(node);
  } else if (kind == "granted") {
    const std::size_t index = last_grant_[node] = last_press_.at(node);
    SpurtReport& spurt = report_.spurts[index];
    spurt.outcome = spurt.outcome == "queued" ? "queued" : "granted";
    spurt.mode = on_network_.contains(node) ? "network" : "direct";
    spurt.speech_s = time_s - spurt.pressed_s > to_seconds(sample_period)
                         ? rounded(time_s, time_decimals)
                         : spurt.pressed_s;
    if (const OpenSpurt* earlier = spurt_of(event)) {
      close(*earlier);
    }
    open_[{node, event.at("spurt").get<int>()}] = {index};
  } else if (kind == "ended") {
    SpurtReport& spurt = report_.spurts[last_grant_.at(node)];
    spurt.ended_s = rounded(time_s, time_decimals);
    spurt.ended_by = event.at("by").get<std::string>();
  }
}

ReportBuilder::OpenSpurt* ReportBuilder::spurt_of(const nlohmann::json& event) {
  const auto found =
      open_.find({event.at("origin").get<std::string>(), event.at("spurt").get<int>()});
  return found == open_.end() ? nullptr : &found->second;
}

void ReportBuilder::add_sent(const std::string& node, const nlohmann::json& event) {
  NodeReport& counts = report_.nodes.at(node);
  ++counts.bursts_sent;
  const bool is_speech = event.at("message") == "voice" || event.at("message") == "speech";
  const phy::Profile& phy = scenario_.profile->phy;
  const phy::BurstFormat& format =
      is_speech || event.at("message") == "test" ? phy.voice : phy.signalling;
  counts.airtime_s += to_seconds(phy.burst_samples(format) * sample_period);
  if (!is_speech) {
    return;
  }
  if (event.at("origin") != node) {
    ++counts.frames_relayed;
    if (const OpenSpurt* open = spurt_of(event)) {
      ++report_.spurts[open->index].frames_relayed;
    }
    return;
  }
  count_frame(report_.spurts[spurt_of(event)->index], number(event, "on_air_s"));
}

void ReportBuilder::add_played(const std::string& node, const nlohmann::json& event) {
  OpenSpurt* open = spurt_of(event);
  if (open == nullptr) {
    return;
  }
  std::vector<ListenerReport>& listeners = report_.spurts[open->index].listeners;
  const auto listener = std::ranges::find(listeners, node, &ListenerReport::name);
  if (listener == listeners.end()) {
    return;
  }
  if (event.at("event") == "concealed") {
    ++listener->frames_concealed;
    return;
  }
  if (const std::optional<FrameKey> key = frame_of(event); !key || tracer_.has_played(*key, node)) {
    return;
  }
  const double due_s = number(event, "due_s");
  if (const auto [last, is_first] = open->last_played_s.try_emplace(node, due_s); !is_first) {
    const double gap_s =
        due_s - std::exchange(last->second, due_s) - to_seconds(scenario_.profile->frame.duration);
    listener->longest_gap_ms = std::max(listener->longest_gap_ms, rounded(1e3 * gap_s, 0));
  }
  if (listener->frames_received++ == 0) {
    listener->frames_missed_at_start = open->frames_before(event.at("frame").get<int>());
    listener->first_audio_s = rounded(due_s, time_decimals);
  }
  const double delay_s = due_s - open->spoken_s.at(event.at("frame").get<int>()) +
                         to_seconds(scenario_.profile->codec.delay);
  ++open->delays[node][std::llround(1e4 * delay_s)];
  ++report_.delays_ms[node][static_cast<int>(std::lround(1e3 * delay_s))];
  if (event.contains("delivery")) {
    listener->delivery = event.at("delivery");
  } else if (event.contains("hops")) {
    listener->hops = event.at("hops").get<int>();
    listener->delivery = listener->hops > 1 ? "relay" : "direct";
    listener->via =
        listener->hops > 1 ? std::optional(event.at("via").get<std::string>()) : std::nullopt;
    listener->relay_value_db = number(event, "relay_value_db");
  }
}

void ReportBuilder::close(const OpenSpurt& spurt) {
  for (ListenerReport& listener : report_.spurts[spurt.index].listeners) {
    if (const auto delays = spurt.delays.find(listener.name); delays != spurt.delays.end()) {
      listener.mouth_to_ear_ms = median_ms(delays->second);
    }
  }
}

Report ReportBuilder::finish(double emulated_s) {
  report_.emulated_s = emulated_s;
  report_.picture = picture_.json().dump();
  report_.chronicle = chronicle_.finish(emulated_s);
  report_.messages = messages_.messages();
  if (cell_) {
    report_.infrastructure = cell_->finish(emulated_s);
  }
  for (const auto& [id, spurt] : open_) {
    close(spurt);
  }
  tracer_.finish(emulated_s);
  for (const auto& [node, index] : stopped_) {
    said_until_s_[index] = emulated_s;
  }
  for (const auto& [index, until_s] : said_until_s_) {
    const SpurtReport& spurt = report_.spurts[index];
    const double from_s = spoken_until_s_.try_emplace(index, *spurt.speech_s).first->second;
    const double frames =
        std::ceil((until_s - from_s) / to_seconds(scenario_.profile->frame.duration));
    if (frames > 0) {
      tracer_.add_unspoken(index, static_cast<int>(frames), from_s);
    }
  }
  // A node that failed has left its last press open.
  for (SpurtReport& spurt : report_.spurts) {
    if (spurt.speech_s && !spurt.ended_by) {
      spurt.ended_s = rounded(emulated_s, time_decimals);
      spurt.ended_by = "end-of-run";
    } else if (spurt.outcome == "failed") {
      spurt.reason = spurt.reason.value_or("no-answer");
    }
  }
  report_.warnings = drops_.warnings();
  report_.summary = summary_of(report_);
  for (const Expectation& expectation : scenario_.expectations) {
    report_.expectations.push_back(check(expectation, report_));
  }
  return report_;
}

}  // namespace talkaround::experiment
