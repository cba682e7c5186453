#pragma once

#include <mutex>

#include "flowgraphs/node.hpp"
#include "live/alert_store.hpp"
#include "live/button.hpp"
#include "live/live_radio.hpp"
#include "live/message_store.hpp"
#include "live/node_logs.hpp"
#include "live/node_status.hpp"
#include "live/tap.hpp"
#include "live/tone_cues.hpp"
#include "live/undecoded_watch.hpp"
#include "live/withdrawal_store.hpp"

namespace talkaround::live {

/// A Node on a live radio, with its microphone and speaker. Its owner's thread does the rest of the
/// work, by calling `service` every few milliseconds.
class LiveNode {
 public:
  /// `tap` is null without a web service.
  LiveNode(const settings::RadioFile& file, const LiveLogs& logs, Tap* tap,
           NoticeHandler on_notice);
  ~LiveNode();

  void post(const flowgraphs::Command& command);

  /// For its alerts and its reports.
  void set_fix(std::optional<messaging::Fix> fix);

  /// Whether the status, and the state on disk, reflect every command so far.
  bool is_up_to_date() const { return commands_reflected_ == commands_posted_; }

  /// False once the radio has stopped.
  bool service();

  /// Gives up the floor and stops the radio. Throws whatever stopped it before.
  void finish();

  /// Whether a restart now might bring back a permanent transmission that has ended.
  bool is_closing_unsaved() const {
    return !status_.permanent.is_on && !permanent_saver_.warning().empty();
  }

  const flowgraphs::NodeSettings& settings() const { return radio_.settings(); }
  const NodeStatus& status() const { return status_; }
  Duration elapsed() const { return radio_.elapsed(); }

 private:
  std::unique_ptr<flowgraphs::Node> create_node();
  bool handle_packet(const radio::SampleBlock& packet);
  void collect_events();
  void log_reception();
  void follow_radio();
  void follow_button(bool is_down);
  void save_permanent_state();
  void handle_event(Instant time, const flowgraphs::NodeEvent& event);

  NoticeHandler on_notice_;
  Tap* tap_;
  std::optional<Button> button_;
  LiveRadio radio_;
  std::filesystem::path permanent_file_;
  StateSaver permanent_saver_;
  AlertStore alert_store_;
  MessageStore message_store_;
  WithdrawalStore withdrawal_store_;
  bool has_lost_radio_ = false;
  bool has_logged_start_ = false;
  bool has_had_order_ = false;
  messaging::KeptAlerts kept_alerts_;
  std::mutex fix_mutex_;
  std::optional<messaging::Fix> fix_;
  observe::EventLines lines_;
  std::unique_ptr<voice::LiveMicrophone> microphone_;
  std::unique_ptr<voice::LiveSpeaker> speaker_;
  voice::ToneMixer mixer_;
  std::optional<ToneCues> tones_;
  std::atomic<bool> has_refused_press_ = false;
  bool is_button_pressing_ = false;
  /// The count of presses that the button's last one made.
  int button_press_ = 0;
  NodeLogs logs_;
  NodeStatus status_;
  Mailbox<flowgraphs::Command> commands_{64};
  int commands_posted_ = 0;
  std::atomic<int> commands_done_ = 0;
  int commands_reflected_ = 0;
  Mailbox<std::pair<Instant, flowgraphs::NodeEvent>> events_{16'384};
  Mailbox<std::pair<Instant, Instant>> gaps_{256};
  std::optional<Instant> next_packet_;
  std::atomic<bool> is_stopping_ = false;
  std::optional<Instant> stops_at_;
  UndecodedWatch undecoded_;
  std::unique_ptr<flowgraphs::Node> node_;
};

}  // namespace talkaround::live
