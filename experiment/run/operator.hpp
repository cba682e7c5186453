#pragma once

#include "experiment/run/dropper.hpp"
#include "experiment/run/log_entry.hpp"
#include "experiment/run/result_folder.hpp"
#include "live/tap.hpp"
#include "observe/wireshark/floor_capture.hpp"
#include "survey/survey_log.hpp"
#include "voice/speech_file.hpp"
#include "voice/wav_track.hpp"

namespace talkaround::experiment {

/// Runs one node of a scenario in either engine: it switches it on and off, presses the key and
/// records the speaker. Only the operator knows true time; the node never does.
class Operator : private voice::Speaker {
 public:
  using EntryHandler = std::function<void(LogEntry)>;

  /// `tap` is null without a web service. A `speaker` takes the place of the folder's audio file.
  /// A plain radio needs its `radio`, and each end of a bridge its `wire`.
  Operator(const Scenario& scenario, std::size_t index, flowgraphs::PathMaker make_path,
           const ResultFolder& folder, live::Tap* tap, EntryHandler on_entry,
           voice::Speaker* speaker = nullptr, radio::Radio* radio = nullptr,
           flowgraphs::wire::Wire* wire = nullptr);
  Operator(const Operator&) = delete;
  Operator& operator=(const Operator&) = delete;

  /// Does what the script asks before the packet's end, and then gives the node the packet.
  void handle_samples(const radio::SampleBlock& packet);

  /// Until this true time, only a burst would give it anything to do.
  double deadline_s() const;

  void add_to(Footprint& footprint, NodeId sender) const {
    footprint.add(*this);
    if (node_) {
      node_->add_to(footprint, sender);
    }
  }

  /// Whether this is a copy of the frame that the node has just taken, which it would drop unseen.
  bool has_had(std::span<const std::uint8_t> payload) const;

  /// At the end of the last packet.
  void finish(const radio::RadioCounters& counters);

  bool is_on() const { return node_ || surveyor_; }
  double time_s() const { return time_s_; }
  const observe::EventLines& lines() const { return lines_; }

 private:
  void play(Instant due, std::span<const std::int16_t> pcm) override;

  void perform(const Action& action);
  void serve_tap(const radio::SampleBlock& packet);
  void power_on();
  void power_off(floor::Ending reason, Instant at = {});

  void write(LogEntry entry);
  void log(Instant time, const flowgraphs::NodeEvent& event);
  void log_in_vain(Instant at, const flowgraphs::Command& command);
  void log_survey(flowgraphs::Observation observation);

  std::string name_of(NodeId id) const;
  std::optional<messaging::Fix> locate() const;
  std::optional<GeoPoint> position_of(NodeId id, double time_s) const;

  const Scenario& scenario_;
  const ScenarioNode& script_;
  flowgraphs::PathMaker make_path_;
  live::Tap* tap_;
  EntryHandler on_entry_;
  voice::Speaker* speaker_;
  radio::Radio* radio_;
  flowgraphs::wire::Wire* wire_;
  air::RadioClock clock_;
  Random random_;
  observe::EventLines lines_;

  double time_s_ = 0;
  std::int64_t unlogged_bursts_ = 0;
  Bytes last_frame_;
  std::span<const Action> actions_left_;
  Dropper dropper_{[this](const flowgraphs::OutgoingBurst& burst) {
    write(LogEntry(lines_.of_dropped(sent_at_, burst.start, burst.message)));
  }};
  /// Of the latest burst.
  Instant sent_at_{};
  voice::RecordedMicrophone microphone_;
  /// These two stand for a live node's state files.
  flowgraphs::NodeMemory memory_;
  messaging::KeptAlerts alerts_;
  std::optional<voice::WavTrack> track_;
  std::unique_ptr<observe::FloorCapture> floor_capture_;
  std::optional<survey::SurveyLog> survey_log_;
  std::unique_ptr<flowgraphs::Node> node_;
  std::unique_ptr<flowgraphs::Surveyor> surveyor_;
};

}  // namespace talkaround::experiment
