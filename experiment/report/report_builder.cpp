#include "experiment/report/report_builder.hpp"

#include "experiment/report/checks.hpp"
#include "experiment/report/emulated_air.hpp"
#include "experiment/report/intelligibility.hpp"
#include "experiment/report/logged_air.hpp"
#include "experiment/report/plain_calls.hpp"
#include "experiment/report/summary.hpp"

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

void add_passage(std::vector<Passage>& passages, const Passage& frame) {
  // As the speaker's track joins audio whose clock has drifted.
  constexpr double joined_s = 0.001;
  Passage* last = passages.empty() ? nullptr : &passages.back();
  if (last != nullptr && std::abs(last->spoken_s + last->length_s - frame.spoken_s) < joined_s &&
      std::abs(last->delay_s - frame.delay_s) < joined_s) {
    last->length_s = frame.spoken_s + frame.length_s - last->spoken_s;
  } else {
    passages.push_back(frame);
  }
}

/// The route at the frame that was played. With none chosen yet, it is how the frame came.
void note_route(ListenerReport& listener, const Event& played, const std::string& last_sender) {
  if (played.has("delivery")) {
    listener.delivery = played.text("delivery");
    listener.via.reset();
    listener.hops.reset();
    listener.relay_value_db.reset();
    listener.margin_is_bound = false;
  } else if (played.has("hops")) {
    listener.hops = played.integer("hops");
    listener.delivery = played.has("via") ? "relay" : "direct";
    listener.via = played.has("via") ? std::optional(played.text("via")) : std::nullopt;
    listener.relay_value_db = played.number("relay_value_db");
  } else if (!listener.hops) {
    const bool is_direct = last_sender == played.text("origin");
    listener.delivery = is_direct ? "direct" : "relay";
    listener.via = is_direct || last_sender.empty() ? std::nullopt : std::optional(last_sender);
  }
}

void count_frame(SpurtReport& spurt, double time_s) {
  if (spurt.frames_sent++ == 0) {
    spurt.access_ms = rounded(1e3 * (time_s - spurt.pressed_s), 1);
  }
}

void add_warning(std::vector<std::string>& warnings, std::string warning) {
  if (std::ranges::find(warnings, warning) == warnings.end()) {
    warnings.push_back(std::move(warning));
  }
}

/// Most likely its group's name is misspelt.
void warn_if_alone(const Scenario& scenario, const SpurtReport& spurt,
                   std::vector<std::string>& warnings) {
  if (spurt.listeners.empty() && !scenario.may_lack_lines && scenario.web.users.empty()) {
    add_warning(warnings,
                fmt::format("{} is alone in {}, so it talks to nobody", spurt.talker,
                            spurt.group.empty() ? "the default group"
                                                : fmt::format("the group \"{}\"", spurt.group)));
  }
}

std::unique_ptr<AirHistory> air_history_of(const Scenario& scenario) {
  if (scenario.logged_source) {
    return std::make_unique<LoggedAir>(scenario);
  }
  return std::make_unique<EmulatedAir>(scenario);
}

}  // namespace

ReportBuilder::ReportBuilder(const Scenario& scenario, ResultFolder folder)
    : scenario_(scenario),
      folder_(std::move(folder)),
      counts_(scenario.nodes.size()),
      delays_ms_(scenario.nodes.size()),
      air_(air_history_of(scenario)),
      faults_(scenario, *air_),
      drops_(scenario),
      tracer_(scenario, *air_, report_.spurts) {
  report_.engine = scenario.engine.name;
  if (scenario.control) {
    const flowgraphs::NodeSettings& control = scenario.nodes[*scenario.control].settings;
    cell_.emplace(scenario.profile->cell_voice_slots(), control.infrastructure.streams,
                  static_cast<int>(control.groups.size()));
  }
}

void ReportBuilder::add(std::optional<std::size_t> site, const Event& event) {
  const std::string_view kind = event.kind;
  if (site && scenario_.nodes[*site].settings.plain) {
    add_count(*site, event);
    air_->add(*site, event);
    counts_[*site].airtime_s +=
        kind == "on-air" ? event.number("until_s") - event.number("from_s") : 0;
    return;
  }
  if (kind == "spoken") {
    add_spoken(event);
  }
  const std::optional<FrameKey> key = frame_of(event);
  if (site) {
    add_count(*site, event);
    bounds_.add(*site, event);
    air_->add(*site, event);
  }
  if (kind == "played" || kind == "concealed") {
    add_played(*site, event, key);
  } else if (kind == "press") {
    add_press(event);
  } else if (kind.starts_with("message-")) {
    messages_.add(event);
  } else if (kind.starts_with("alert")) {
    alerts_.add(event);
  } else if (kind == "withdrawal") {
    messages_.add(event);
    alerts_.add(event);
  } else if (kind == "warning") {
    add_warning(report_.warnings, fmt::format("{}: {}", event.node, event.text("text")));
  } else if (kind != "heard") {
    add_floor_event(event);
  } else if (key) {
    add_heard(*site, event, *key);
  }
  if (kind != "heard") {
    drops_.add(event);
    follow_key(event);
  }
  tracer_.add(site, event, key);
  if (site && kind != "heard") {
    faults_.add(*site, event, key);
  }
}

void ReportBuilder::add_count(std::size_t site, const Event& event) {
  const std::string_view kind = event.kind;
  NodeReport& counts = counts_[site];
  if (kind == "heard") {
    ++counts.bursts_heard;
  } else if (kind == "rejected") {
    ++counts.bursts_rejected;
  } else if (kind == "sent") {
    add_sent(counts, event);
  } else if (kind == "radio-counters") {
    counts.bursts_heard += event.has("unlogged_bursts") ? event.integer("unlogged_bursts") : 0;
    counts.late_bursts += event.integer("late_bursts");
    counts.overflows += event.integer("overflows");
    counts.underflows += event.integer("underflows");
    counts.restarts += event.integer("restarts");
  } else if (site == scenario_.control) {
    cell_->add(event);
  }
}

void ReportBuilder::add_spoken(const Event& event) {
  OpenSpurt& open = open_.at({event.text("origin"), event.integer("spurt")});
  SpurtReport& spurt = report_.spurts[open.index];
  open.spoken_s[event.integer("frame")] = event.number("spoken_s");
  spoken_until_s_[open.index] =
      event.number("spoken_s") + to_seconds(scenario_.profile->frame.duration);
  spurt.frames_said = open.earlier_frames + ++open.frames_spoken;
  if (!scenario_.site_of(event.node)) {
    count_frame(spurt, event.time_s);
  }
}

// What a user says after the node has lost its listeners still counts as said.
void ReportBuilder::follow_key(const Event& event) {
  const std::string& node = event.node;
  const bool is_press = event.kind == "press" && !event.has("in_vain");
  if (is_press || event.kind == "release" || event.kind == "power-off" ||
      event.kind == "permanent-off") {
    keys_down_.erase(node);
    if (const auto stopped = stopped_.extract(node)) {
      said_until_s_[stopped.mapped()] = event.time_s;
    }
  }
  const std::optional<std::size_t> site = is_press ? scenario_.site_of(node) : std::nullopt;
  if (site &&
      (event.flag("permanent") || scenario_.nodes[*site].press_at(event.time_s) != nullptr)) {
    keys_down_.insert(node);
  } else if ((event.kind == "ended" || event.kind == "suspended") && event.text("by") == "no-ack" &&
             keys_down_.contains(node)) {
    stopped_[node] = last_grant_.at(node);
  }
}

std::optional<FrameKey> ReportBuilder::frame_of(const Event& event) {
  if (!event.has("frame") || event.text("message") == "test") {
    return std::nullopt;
  }
  const OpenSpurt* open = spurt_of(event);
  const int frame = event.integer("frame");
  if (open == nullptr || frame >= open->frames_spoken) {
    return std::nullopt;
  }
  return FrameKey{open->index, open->frames_before(frame)};
}

void ReportBuilder::add_press(const Event& event) {
  const std::string& node = event.node;
  if (!event.has("in_vain")) {
    last_press_[node] = report_.spurts.size();
  }
  SpurtReport& spurt = report_.spurts.emplace_back(SpurtReport{node, event.time_s});
  if (event.has("in_vain")) {
    spurt.reason = switched_off_.contains(node) ? "radio-off" : "key-in-use";
  }
  spurt.group = event.text("group");
  spurt.is_permanent = event.flag("permanent");
  spurt.priority = event.integer("priority");
  spurt.is_emergency = event.flag("emergency");
  if (event.has("callee")) {
    spurt.callee = event.text("callee");
  }
  for (std::size_t other = 0; other < scenario_.nodes.size(); ++other) {
    if (scenario_.names[other] != node && scenario_.nodes[other].carries_voice() &&
        scenario_.nodes[other].is_in(spurt.group)) {
      const std::string& name = scenario_.names[other];
      spurt.listeners.push_back(
          {.name = name, .site = other, .is_addressed = spurt.callee.value_or(name) == name});
    }
  }
}

void ReportBuilder::add_floor_event(const Event& event) {
  const std::string& node = event.node;
  const double time_s = event.time_s;
  if (event.kind == "queued" || event.kind == "denied" || event.kind == "abandoned" ||
      event.kind == "failed") {
    SpurtReport& spurt = report_.spurts[last_press_.at(node)];
    const double waited_frames =
        (time_s - spurt.pressed_s) / to_seconds(scenario_.profile->frame.duration);
    if (event.kind == "abandoned" && spurt.outcome != "queued" &&
        waited_frames > longest_answer_frames) {
      spurt.reason = "no-answer";
    }
    spurt.outcome = event.kind;
  } else if (event.kind == "queue-position") {
    std::vector<int>& positions = report_.spurts[last_press_.at(node)].queue_positions;
    if (positions.empty() || positions.back() != event.integer("position")) {
      positions.push_back(event.integer("position"));
    }
  } else if (event.kind == "refused") {
    report_.spurts[last_press_.at(node)].reason = event.text("reason");
  } else if (event.kind == "mode" && event.text("mode") == "network") {
    on_network_.insert(node);
  } else if (event.kind == "mode") {
    on_network_.erase(node);
  } else if (event.kind == "power-off") {
    on_network_.erase(node);
    switched_off_.insert(node);
  } else if (event.kind == "power-on") {
    switched_off_.erase(node);
  } else if (event.kind == "granted") {
    add_grant(event);
  } else if (event.kind == "ended" || event.kind == "suspended") {
    SpurtReport& spurt = report_.spurts[last_grant_.at(node)];
    spurt.ended_s = spurt.ended_s.value_or(rounded(time_s, time_decimals));
    spurt.ended_by = event.text("by");
    two_talkers_.remove_talker(time_s, node);
  }
}

void ReportBuilder::add_grant(const Event& event) {
  const std::string& node = event.node;
  const std::size_t index = last_grant_[node] = last_press_.at(node);
  SpurtReport& spurt = report_.spurts[index];
  spurt.outcome = spurt.outcome == "queued" ? "queued" : "granted";
  spurt.mode = spurt.mode.value_or(on_network_.contains(node) ? "network" : "direct");
  spurt.speech_s =
      spurt.speech_s.value_or(event.time_s - spurt.pressed_s > to_seconds(sample_period)
                                  ? rounded(event.time_s, time_decimals)
                                  : spurt.pressed_s);
  // In a cell, an individual call has a floor of its own.
  if (!spurt.callee || !on_network_.contains(node)) {
    two_talkers_.add_talker(event.time_s, node, spurt.group);
  }
  // A press that was suspended goes on.
  spurt.ended_s.reset();
  spurt.ended_by.reset();
  if (const auto stopped = stopped_.find(node);
      stopped != stopped_.end() && stopped->second == index) {
    stopped_.erase(stopped);
    add_unspoken(index, event.time_s);
  }
  if (const OpenSpurt* earlier = spurt_of(event)) {
    close(*earlier);
  }
  OpenSpurt& open = open_[{node, event.integer("spurt")}] = {
      .index = index,
      .ears = std::vector<std::optional<Ear>>(scenario_.nodes.size()),
      .earlier_frames = spurt.frames_said,
      .is_in_cell = on_network_.contains(node)};
  for (std::size_t place = 0; place < spurt.listeners.size(); ++place) {
    open.ears[spurt.listeners[place].site] = {place};
  }
}

ReportBuilder::OpenSpurt* ReportBuilder::spurt_of(const Event& event) {
  const auto found = open_.find({event.text("origin"), event.integer("spurt")});
  return found == open_.end() ? nullptr : &found->second;
}

void ReportBuilder::add_sent(NodeReport& counts, const Event& event) {
  ++counts.bursts_sent;
  const bool is_speech = event.text("message") == "voice" || event.text("message") == "speech";
  counts.airtime_s += burst_length_s(*scenario_.profile, event);
  if (!is_speech) {
    return;
  }
  const OpenSpurt* open = spurt_of(event);
  // A gateway that talks in its cell relays itself into direct mode.
  if (open != nullptr && event.text("origin") == event.node &&
      open->is_in_cell == (event.text("message") == "speech")) {
    SpurtReport& spurt = report_.spurts[open->index];
    // What it sends again after a race costs as much air as a relay's copy.
    if (event.has("take") && event.integer("take") > 0 &&
        open->frames_before(event.integer("frame")) < spurt.frames_sent) {
      ++spurt.frames_relayed;
    } else {
      count_frame(spurt, event.number("on_air_s"));
    }
    return;
  }
  ++counts.frames_relayed;
  if (open != nullptr) {
    ++report_.spurts[open->index].frames_relayed;
  }
}

void ReportBuilder::add_heard(std::size_t site, const Event& event, FrameKey key) {
  if (std::optional<Ear>& ear = spurt_of(event)->ears[site];
      ear && key.frame > ear->last_heard_frame) {
    ear->last_heard_frame = key.frame;
    ear->last_sender = event.text("sender");
  }
}

void ReportBuilder::add_played(std::size_t site, const Event& event, std::optional<FrameKey> key) {
  OpenSpurt* open = spurt_of(event);
  if (open == nullptr || !open->ears[site]) {
    return;
  }
  Ear& ear = *open->ears[site];
  ListenerReport& listener = report_.spurts[open->index].listeners[ear.place];
  const bool is_concealed = event.kind == "concealed";
  listener.frames_concealed += static_cast<int>(is_concealed);
  if (!key || tracer_.has_played(*key, site)) {
    return;
  }
  const double due_s = event.number("due_s");
  const double frame_s = to_seconds(scenario_.profile->frame.duration);
  // The codec gives out each sound this much later.
  const double spoken_s =
      open->spoken_s.at(event.integer("frame")) - to_seconds(scenario_.profile->codec.delay);
  const double delay_s = due_s - spoken_s;
  if (scenario_.codes_speech()) {
    add_passage(listener.passages, {spoken_s, delay_s, frame_s});
  }
  if (is_concealed) {
    return;
  }
  if (const std::optional<double> last_s = std::exchange(listener.last_played_s, due_s)) {
    const double gap_s = due_s - *last_s - frame_s;
    listener.longest_gap_ms = std::max(listener.longest_gap_ms, rounded(1e3 * gap_s, 0));
  }
  const int frames_before = open->frames_before(event.integer("frame"));
  listener.frames_missed_at_start =
      std::min(listener.frames_missed_at_start.value_or(frames_before), frames_before);
  if (listener.frames_received++ == 0) {
    listener.first_audio_s = rounded(due_s, time_decimals);
  }
  ++ear.delays[std::llround(1e4 * delay_s)];
  ++delays_ms_[site][static_cast<int>(std::lround(1e3 * delay_s))];
  listener.is_emergency = listener.is_emergency || event.flag("emergency");
  note_route(listener, event, ear.last_sender);
  if (event.has("hops")) {
    listener.margin_is_bound =
        bounds_.is_bound(event.text("origin"), site, event.number("relay_value_db"));
  }
}

void ReportBuilder::close(const OpenSpurt& spurt) {
  for (ListenerReport& listener : report_.spurts[spurt.index].listeners) {
    const Delays& delays = spurt.ears[listener.site]->delays;
    // Of a press that was suspended, the last part counts.
    if (!delays.empty() && (!listener.mouth_to_ear_ms || spurt.earlier_frames > 0)) {
      listener.mouth_to_ear_ms = median_ms(delays);
    }
  }
}

void ReportBuilder::add_unspoken(std::size_t index, double until_s) {
  const double from_s =
      spoken_until_s_.try_emplace(index, *report_.spurts[index].speech_s).first->second;
  const double frames =
      std::ceil((until_s - from_s) / to_seconds(scenario_.profile->frame.duration));
  if (frames > 0) {
    tracer_.add_unspoken(index, static_cast<int>(frames), from_s);
  }
}

Report ReportBuilder::finish(double emulated_s) {
  report_.emulated_s = emulated_s;
  for (std::size_t site = 0; site < counts_.size(); ++site) {
    report_.nodes[scenario_.names[site]] = counts_[site];
    if (!delays_ms_[site].empty()) {
      report_.delays_ms[scenario_.names[site]] = delays_ms_[site];
    }
  }
  for (const auto& faults : {faults_.faults(), messages_.faults(), alerts_.faults()}) {
    std::ranges::copy(faults, std::back_inserter(report_.faults));
  }
  std::ranges::stable_sort(report_.faults, {}, &ProtocolFault::at_s);
  report_.messages = messages_.messages();
  report_.alerts = alerts_.alerts();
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
    add_unspoken(index, until_s);
  }
  // A node that failed has left its last press open.
  for (SpurtReport& spurt : report_.spurts) {
    for (ListenerReport& listener : spurt.listeners) {
      std::ranges::stable_sort(listener.losses, {}, &Loss::first_frame);
    }
    if (spurt.speech_s && !spurt.ended_by) {
      spurt.ended_s = rounded(emulated_s, time_decimals);
      spurt.ended_by = "end-of-run";
    } else if (spurt.outcome == "failed") {
      spurt.reason = spurt.reason.value_or("no-answer");
    }
    if (scenario_.codes_speech()) {
      add_intelligibility(scenario_, folder_, spurt);
    }
    warn_if_alone(scenario_, spurt, report_.warnings);
  }
  report_.plain_calls = plain_calls_of(scenario_, folder_, emulated_s);
  std::ranges::move(drops_.warnings(), std::back_inserter(report_.warnings));
  report_.summary = summary_of(report_);
  report_.summary.two_talkers_s = rounded(two_talkers_.seconds_until(emulated_s), time_decimals);
  for (const Expectation& expectation : scenario_.expectations) {
    report_.expectations.push_back(check(expectation, report_));
  }
  return std::move(report_);
}

}  // namespace talkaround::experiment
