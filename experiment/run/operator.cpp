#include "experiment/run/operator.hpp"

#include "flowgraphs/factory/create_node.hpp"
#include "mac/security/envelope.hpp"

namespace talkaround::experiment {
namespace {

bool is_heard_signalling(const flowgraphs::NodeEvent& event) {
  const auto* heard = std::get_if<flowgraphs::BurstHeard>(&event);
  const auto* message = heard != nullptr ? std::get_if<mac::Message>(&heard->parcel.body) : nullptr;
  return message != nullptr
             ? !std::holds_alternative<mac::Voice>(*message)
             : heard != nullptr && std::holds_alternative<mac::Post>(heard->parcel.body);
}

}  // namespace

Operator::Operator(const Scenario& scenario, std::size_t index, flowgraphs::PathMaker make_path,
                   const ResultFolder& folder, live::Tap* tap, EntryHandler on_entry,
                   voice::Speaker* speaker, radio::Radio* radio, flowgraphs::wire::Wire* wire)
    : scenario_(scenario),
      script_(scenario.nodes[index]),
      make_path_(std::move(make_path)),
      tap_(tap),
      on_entry_(std::move(on_entry)),
      speaker_(speaker),
      radio_(radio),
      wire_(wire != nullptr ? wire : live::wire_of(tap)),
      clock_(scenario.world.sites[index].clock),
      random_(Random(scenario.world.seed).fork("node").fork(scenario.names[index])),
      lines_{script_.settings.id, script_.settings.groups,
             [this](NodeId id) { return name_of(id); },
             [this](Instant time) { return clock_.time_s_of(time); }},
      actions_left_(script_.actions) {
  const std::string& name = scenario.names[index];
  const std::string_view stand_in = scenario.engine.has_samples ? "" : scenario.engine.name;
  if (script_.settings.codes_speech && speaker == nullptr) {
    track_.emplace(folder.audio_of(name), scenario.profile->codec.rate_hz,
                   stand_in.empty() ? "" : scenario.engine.credit());
  }
  if (scenario.control == index) {
    floor_capture_ = std::make_unique<observe::FloorCapture>(folder.floor_capture(), lines_,
                                                             script_.settings.role);
  }
  if (script_.survey) {
    survey_log_.emplace(folder.survey_of(name),
                        survey::Conditions{scenario.profile->reference,
                                           static_cast<double>(script_.settings.frequency_hz),
                                           survey::Source::emulated, std::string(stand_in)});
  }
  power_on();
}

void Operator::handle_samples(const radio::SampleBlock& packet) {
  time_s_ = std::min(clock_.time_s_of(time_of_sample(packet.end())), scenario_.duration_s);
  for (; !actions_left_.empty() && actions_left_.front().at_s < time_s_;
       actions_left_ = actions_left_.subspan(1)) {
    perform(actions_left_.front());
  }
  if (tap_ != nullptr) {
    serve_tap(packet);
  }
  if (node_) {
    node_->handle_samples(packet);
  } else if (surveyor_) {
    surveyor_->handle_samples(packet);
  }
}

double Operator::deadline_s() const {
  constexpr double never_s = std::numeric_limits<double>::infinity();
  const std::optional<Instant> deadline =
      node_ ? node_->poll_deadline() : (surveyor_ ? surveyor_->poll_deadline() : std::nullopt);
  return std::min(deadline ? clock_.time_s_of(*deadline) : never_s,
                  actions_left_.empty() ? never_s : actions_left_.front().at_s);
}

bool Operator::has_had(std::span<const std::uint8_t> payload) const {
  return payload.size() == last_frame_.size() &&
         std::ranges::equal(payload.subspan(mac::header_bytes),
                            std::span(last_frame_).subspan(mac::header_bytes));
}

void Operator::finish(const radio::RadioCounters& counters) {
  power_off(floor::Ending::end_of_run);
  observe::Event last = lines_.of_counters(time_s_, counters);
  last.add("unlogged_bursts", unlogged_bursts_);
  on_entry_(LogEntry(std::move(last)));
  if (floor_capture_) {
    floor_capture_->flush();
  }
  if (track_) {
    track_->end_at(time_s_);
  }
}

void Operator::perform(const Action& action) {
  const Instant at = clock_.instant_at(action.at_s);
  if (const auto* drop = std::get_if<Drop>(&action.deed)) {
    dropper_.drop(drop->message, drop->count);
    return;
  }
  if (const auto* power = std::get_if<Power>(&action.deed)) {
    write(LogEntry(lines_.of_action(action.at_s, *power == Power::on ? "power-on" : "power-off")));
    *power == Power::on ? power_on() : power_off(floor::Ending::power_off, at);
    return;
  }
  const auto& command = std::get<flowgraphs::Command>(action.deed);
  if (std::holds_alternative<flowgraphs::command::Release>(command)) {
    on_entry_(LogEntry(lines_.of_action(action.at_s, "release")));
  }
  if (action.speech.recording) {
    microphone_.load(action.speech.recording, action.speech.repeats);
  }
  node_ ? node_->handle_command(at, command) : log_in_vain(at, command);
}

void Operator::serve_tap(const radio::SampleBlock& packet) {
  tap_->power.collect([&](bool is_on) {
    perform({clock_.time_s_of(time_of_sample(packet.first)), is_on ? Power::on : Power::off});
  });
  if (!node_ && tap_->wire) {
    tap_->wire->turn_all_away();
  }
}

void Operator::power_on() {
  memory_.clock.by_wall_clock =
      script_.wall_clock_error_s
          ? std::optional(mac::GroupTime() + from_seconds(time_s_ + *script_.wall_clock_error_s))
          : std::nullopt;
  if (script_.survey && !surveyor_) {
    surveyor_ = std::make_unique<flowgraphs::Surveyor>(
        script_.settings, *script_.survey, memory_.clock, make_path_,
        std::bind_front(&Operator::log_survey, this));
  } else if (!script_.survey && !node_) {
    const flowgraphs::PathMaker make_path = dropper_.before(make_path_);
    const flowgraphs::NodeEventHandler on_event = std::bind_front(&Operator::log, this);
    memory_.messaging.alerts = alerts_.at(time_s_);
    node_ = flowgraphs::create_node(script_.settings, memory_, Random(random_()),
                                    {make_path, microphone_, *this, on_event, wire_,
                                     std::bind_front(&Operator::locate, this), radio_});
  }
}

void Operator::power_off(floor::Ending reason, Instant at) {
  if (node_) {
    node_->handle_shutdown(at, reason);
    memory_.clock.used_until = node_->time_used_until();
    node_.reset();
    last_frame_.clear();
  } else if (surveyor_) {
    surveyor_.reset();
  }
}

void Operator::play(Instant due, std::span<const std::int16_t> pcm) {
  if (track_) {
    track_->write(clock_.time_s_of(due), pcm);
  } else if (speaker_ != nullptr) {
    speaker_->play(due, pcm);
  }
}

void Operator::write(LogEntry entry) {
  if (tap_ != nullptr) {
    tap_->lines.post(LogEntry(entry).take().line());
  }
  on_entry_(std::move(entry));
}

void Operator::log(Instant time, const flowgraphs::NodeEvent& event) {
  if (!scenario_.logs_signalling && is_heard_signalling(event)) {
    ++unlogged_bursts_;
    return;
  }
  write({lines_, time, event});
  if (const auto* heard = std::get_if<flowgraphs::BurstHeard>(&event);
      heard != nullptr && carries_speech(heard->parcel.body)) {
    last_frame_ = heard->parcel.sealed;
  }
  sent_at_ = std::holds_alternative<flowgraphs::BurstSent>(event) ? time : sent_at_;
  if (floor_capture_) {
    floor_capture_->handle_event(time, event);
  }
  if (const auto* state = std::get_if<floor::PermanentState>(&event)) {
    memory_.permanent = *state;
  } else if (const auto* alert = std::get_if<messaging::AlertState>(&event)) {
    alerts_.keep(*alert, time_s_);
  } else if (const auto* received = std::get_if<messaging::NoteReceived>(
                 std::get_if<messaging::MessageEvent>(&event))) {
    remember(memory_.messaging.taken, received->taken);
  } else if (const auto* withdrawal = std::get_if<messaging::WithdrawalState>(
                 std::get_if<messaging::MessageEvent>(&event))) {
    memory_.messaging.withdrawals[withdrawal->group] = *withdrawal;
  }
  if (const auto* intent = std::get_if<floor::Intent>(&event);
      intent != nullptr && intent->is_permanent) {
    const Speech& speech = script_.permanent_speech_at(clock_.time_s_of(time));
    microphone_.load(speech.recording, speech.repeats);
  }
}

// What is tried on a radio that is off still belongs in the report.
void Operator::log_in_vain(Instant at, const flowgraphs::Command& command) {
  if (const auto* press = std::get_if<flowgraphs::command::Press>(&command)) {
    log(at, flowgraphs::IgnoredPress{{press->priority.value_or(script_.settings.floor.priority),
                                      press->group, press->callee}});
  } else if (const auto* send = std::get_if<flowgraphs::command::Send>(&command)) {
    constexpr int no_serial = -1;
    log(at, messaging::NoteSent{
                {send->group, {lines_.node, send->destination, no_serial, send->note}}});
    log(at, messaging::Progress{send->group, no_serial, messaging::Outcome::failed, true});
  }
}

// The operator notes the positions, as from a map. They never reach the radio.
void Operator::log_survey(flowgraphs::Observation observation) {
  const double time_s = clock_.time_s_of(observation.time);
  observation.peer_position = position_of(observation.peer, time_s);
  survey::SurveyRow row = survey::row_of(observation, script_.settings.id, time_s,
                                         position_of(script_.settings.id, time_s), {});
  row.node_name = name_of(script_.settings.id);
  row.peer_name = name_of(observation.peer);
  survey_log_->append(row);
  if (tap_ != nullptr) {
    tap_->survey_rows.post(row);
  }
}

std::string Operator::name_of(NodeId id) const {
  const std::size_t index = static_cast<std::size_t>(id) - 1;
  return index < scenario_.names.size() ? scenario_.names[index]
                                        : settings::name_of_user_or_number(scenario_.web, id);
}

std::optional<messaging::Fix> Operator::locate() const {
  const std::optional<GeoPoint> position =
      scenario_.world.frame || script_.settings.position_interval
          ? position_of(script_.settings.id, time_s_)
          : std::nullopt;
  return position ? std::optional(messaging::Fix{*position, 0}) : std::nullopt;
}

// For a survey or reports of positions, a world that is nowhere on earth lies where the equator
// meets the prime meridian.
std::optional<GeoPoint> Operator::position_of(NodeId id, double time_s) const {
  const auto& track = scenario_.world.sites.at(static_cast<std::size_t>(id) - 1).track;
  if (!track) {
    return std::nullopt;
  }
  return scenario_.world.frame.value_or(LocalFrame()).point_of(track->at(time_s));
}

}  // namespace talkaround::experiment
