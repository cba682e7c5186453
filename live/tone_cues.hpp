#pragma once

#include "flowgraphs/command.hpp"
#include "flowgraphs/node_event.hpp"
#include "voice/tones.hpp"

namespace talkaround::live {

/// Decides which tones the user of a node with no screen hears. It runs on the radio's thread.
class ToneCues {
 public:
  explicit ToneCues(voice::ToneMixer& mixer) : mixer_(mixer) {}

  void handle_command(const flowgraphs::Command& command);
  void handle_event(Instant now, const flowgraphs::NodeEvent& event);
  void handle_tick(Instant now);
  /// A press that was not even tried.
  void handle_refusal() { sound(voice::Tone::denied); }

 private:
  void handle_floor_event(const floor::Event& event);
  void handle_alert(Instant now, const messaging::AlertState& state);
  void sound(voice::Tone tone);

  voice::ToneMixer& mixer_;
  /// A browser user's press and a permanent transmission get no tone here.
  bool is_pressing_ = false;
  bool is_muted_ = false;
  /// The number of each alert that has sounded.
  std::map<messaging::KeptAlerts::Key, std::int64_t> raised_;
  /// Those that sound again, until the user presses the key.
  std::set<messaging::KeptAlerts::Key> unanswered_;
  Instant next_reminder_{};
};

}  // namespace talkaround::live
