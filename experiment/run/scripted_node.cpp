#include "experiment/run/scripted_node.hpp"

#include "core/files.hpp"
#include "experiment/run/dropping_radio.hpp"
#include "flowgraphs/factory/create_node.hpp"
#include "observe/event_json.hpp"
#include "observe/recordings/recorder.hpp"
#include "observe/wireshark/floor_capture.hpp"
#include "settings/key_file.hpp"
#include "survey/survey_log.hpp"
#include "voice/speech_file.hpp"
#include "voice/wav_track.hpp"

namespace talkaround::experiment {
namespace {

// A node that is killed then leaves a log that is nearly whole.
constexpr double flush_interval_s = 0.1;

class Operator : private voice::Speaker {
 public:
  Operator(const Scenario& scenario, std::size_t index, radio::Radio& radio,
           const ResultFolder& folder, live::Tap* tap)
      : scenario_(scenario),
        tap_(tap),
        script_(scenario.nodes[index]),
        clock_(scenario.world.sites[index].clock),
        radio_(radio),
        random_(Random(scenario.world.seed).fork("node").fork(scenario.names[index])),
        lines_{script_.settings.id, script_.settings.groups, [&](NodeId id) { return name_of(id); },
               [this](Instant time) { return clock_.time_s_of(time); }},
        events_(folder.event_part_of(scenario.names[index])),
        track_(folder.audio_of(scenario.names[index]), scenario.profile->codec.rate_hz) {
    if (script_.is_recorded) {
      const std::filesystem::path name = folder.recording_of(scenario.names[index]);
      recorder_ = std::make_unique<observe::Recorder>(name, script_.settings);
      replace_private_file(name.string() + ".key",
                           settings::KeyFile{script_.settings.groups.front().key}.text());
    }
    if (scenario.control == index) {
      floor_capture_.emplace(folder.floor_capture(), lines_);
    }
    if (script_.survey) {
      survey_log_.emplace(folder.survey_of(scenario.names[index]), scenario.profile->phy.name,
                          scenario.world.frequency_hz);
    }
  }

  void run() {
    power_on();
    auto action = script_.actions.begin();
    double time_s = 0;
    while (const std::optional<radio::SampleBlock> packet = next_packet()) {
      time_s = std::min(clock_.time_s_of(time_of_sample(packet->end())), scenario_.duration_s);
      for (; action != script_.actions.end() && action->at_s < time_s; ++action) {
        perform(*action);
      }
      keep_log(*packet, time_s);
      if (tap_ != nullptr) {
        serve_tap(*packet);
      }
      if (node_) {
        node_->handle_samples(*packet);
      } else if (surveyor_) {
        surveyor_->handle_samples(*packet);
      } else if (recorder_) {
        recorder_->handle_samples(*packet);
      }
      if (recorder_) {
        recorder_->service();
      }
    }
    power_off(floor::Ending::end_of_run);
    events_.write(lines_.of_counters(time_s, radio_.counters()));
    events_.flush();
    if (floor_capture_) {
      floor_capture_->flush();
    }
    if (recorder_) {
      recorder_->finish();
    }
    track_.end_at(time_s);
  }

 private:
  // The end of the air looks to a virtual USRP like being unplugged.
  std::optional<radio::SampleBlock> next_packet() try {
    return radio_.receive();
  } catch (const radio::RadioLost&) {
    return std::nullopt;
  }

  void keep_log(const radio::SampleBlock& packet, double time_s) {
    if (const auto expected = std::exchange(next_sample_, packet.end());
        expected && packet.first > *expected) {
      events_.write(lines_.of_gap(clock_.time_s_of(time_of_sample(*expected)), time_s));
    }
    if (time_s >= next_flush_s_) {
      events_.flush();
      next_flush_s_ = time_s + flush_interval_s;
    }
  }

  /// A world that is nowhere on earth lies where the equator meets the prime meridian.
  std::optional<GeoPoint> position_of(NodeId id, double time_s) const {
    const auto& track = scenario_.world.sites.at(static_cast<std::size_t>(id) - 1).track;
    if (!track) {
      return std::nullopt;
    }
    if (scenario_.world.frame) {
      return scenario_.world.frame->point_of(track->at(time_s));
    }
    return GeoPoint{track->at(time_s).y_m / metres_per_degree,
                    track->at(time_s).x_m / metres_per_degree};
  }

  // The operator notes the positions, as from a map. They never reach the radio.
  void log_survey(flowgraphs::Observation observation) {
    const double time_s = clock_.time_s_of(observation.time);
    observation.peer_position = position_of(observation.peer, time_s);
    const survey::SurveyRow row = survey::row_of(observation, script_.settings.id, time_s,
                                                 position_of(script_.settings.id, time_s), {});
    survey_log_->append(row);
    if (tap_ != nullptr) {
      tap_->survey_rows.post(row);
    }
  }

  std::string name_of(NodeId id) const {
    const std::size_t index = static_cast<std::size_t>(id) - 1;
    return index < scenario_.names.size() ? scenario_.names[index]
                                          : settings::name_of_user_or_number(scenario_.web, id);
  }

  void play(Instant due, std::span<const std::int16_t> pcm) override {
    track_.write(clock_.time_s_of(due), pcm);
  }

  void perform(const Action& action) {
    const Instant at = clock_.instant_at(action.at_s);
    if (const auto* drop = std::get_if<Drop>(&action.deed)) {
      radio_.drop(drop->message, drop->count);
      return;
    }
    if (const auto* power = std::get_if<Power>(&action.deed)) {
      write(lines_.of_action(action.at_s, *power == Power::on ? "power-on" : "power-off"));
      *power == Power::on ? power_on() : power_off(floor::Ending::power_off, at);
      return;
    }
    const auto& command = std::get<flowgraphs::Command>(action.deed);
    if (std::holds_alternative<flowgraphs::command::Release>(command)) {
      events_.write(lines_.of_action(action.at_s, "release"));
    }
    if (action.speech.recording) {
      microphone_.load(action.speech.recording, action.speech.repeats);
    }
    node_ ? node_->handle_command(at, command) : log_in_vain(at, command);
  }

  /// What is tried on a radio that is off still belongs in the report.
  void log_in_vain(Instant at, const flowgraphs::Command& command) {
    if (const auto* press = std::get_if<flowgraphs::command::Press>(&command)) {
      log(at,
          flowgraphs::IgnoredPress{{script_.settings.floor.priority, press->group, press->callee}});
    } else if (const auto* send = std::get_if<flowgraphs::command::Send>(&command)) {
      constexpr int no_serial = -1;
      log(at,
          mac::NoteSent{{send->group, lines_.node, {send->destination, no_serial, send->note}}});
      log(at, mac::NoteFailed{no_serial});
    }
  }

  void serve_tap(const radio::SampleBlock& packet) {
    tap_->power.collect([&](bool is_on) {
      perform({clock_.time_s_of(time_of_sample(packet.first)), is_on ? Power::on : Power::off});
    });

    if (!node_ && tap_->wire) {
      tap_->wire->turn_all_away();
    }
  }

  void write(const std::string& line) {
    events_.write(line);
    if (tap_ != nullptr) {
      tap_->lines.post(line);
    }
  }

  void log(Instant time, const flowgraphs::NodeEvent& event) {
    write(lines_.of(time, event));
    if (const auto* sent = std::get_if<flowgraphs::BurstSent>(&event);
        sent != nullptr && radio_.settle_burst(observe::message_name_of(sent->parcel.body))) {
      write(lines_.of_dropped(clock_.time_s_of(time), *sent));
    }
    if (floor_capture_) {
      floor_capture_->handle_event(time, event);
    }
    if (const auto* state = std::get_if<floor::PermanentState>(&event)) {
      memory_.permanent = *state;
    }
    if (const auto* intent = std::get_if<floor::Intent>(&event);
        intent != nullptr && intent->is_permanent) {
      const Speech& speech = speech_at(clock_.time_s_of(time));
      microphone_.load(speech.recording, speech.repeats);
    }
  }

  const Speech& speech_at(double time_s) const {
    const auto later = script_.permanent_speech.upper_bound(time_s + to_seconds(sample_period));
    return std::prev(later)->second;
  }

  void power_on() {
    if (script_.survey && !surveyor_) {
      surveyor_.emplace(script_.settings, *script_.survey, memory_.counters, radio_,
                        std::bind_front(&Operator::log_survey, this));
      surveyor_->set_watchers({live::scope_of(tap_), recorder_.get()});
    } else if (!script_.survey && !node_) {
      node_ = flowgraphs::create_node(script_.settings, memory_, Random(random_()),
                                      {radio_,
                                       microphone_,
                                       *this,
                                       std::bind_front(&Operator::log, this),
                                       {live::scope_of(tap_), recorder_.get()},
                                       live::wire_of(tap_)});
    }
  }

  void power_off(floor::Ending reason, Instant at = {}) {
    if (node_) {
      node_->handle_shutdown(at, reason);
      memory_.counters = node_->counters();
      node_.reset();
    } else if (surveyor_) {
      memory_.counters = surveyor_->counters();
      surveyor_.reset();
    }
  }

  const Scenario& scenario_;
  /// Null without a web service.
  live::Tap* tap_;
  const ScenarioNode& script_;
  air::RadioClock clock_;
  DroppingRadio radio_;
  Random random_;
  observe::EventLines lines_;
  OutputFile events_;
  double next_flush_s_ = 0;
  std::optional<SampleIndex> next_sample_;
  voice::WavTrack track_;
  voice::RecordedMicrophone microphone_;
  /// Stands for a live node's state files.
  flowgraphs::NodeMemory memory_;
  std::optional<observe::FloorCapture> floor_capture_;
  std::unique_ptr<observe::Recorder> recorder_;
  std::optional<survey::SurveyLog> survey_log_;
  std::unique_ptr<flowgraphs::Node> node_;
  std::optional<flowgraphs::Surveyor> surveyor_;
};

}  // namespace

void run_scripted_node(const Scenario& scenario, std::size_t index, radio::Radio& radio,
                       const ResultFolder& folder, live::Tap* tap) {
  Operator(scenario, index, radio, folder, tap).run();
}

}  // namespace talkaround::experiment
