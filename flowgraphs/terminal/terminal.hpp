#pragma once

#include "floor/key.hpp"
#include "flowgraphs/node.hpp"
#include "flowgraphs/terminal/rim.hpp"
#include "flowgraphs/terminal/scanner.hpp"

namespace talkaround::flowgraphs {

/// A push-to-talk radio. It talks through a control node when it can reach one, and directly
/// otherwise. It hears direct calls either way.
class Terminal : public Node {
 public:
  Terminal(NodeSettings settings, const NodeMemory& memory, Random random, NodePorts ports);

  void handle_samples(const radio::SampleBlock& packet) override;
  std::optional<Instant> poll_deadline() const override;
  void handle_command(Instant at, const Command& command) override;
  void handle_shutdown(Instant at, floor::Ending reason) override;
  std::optional<mac::GroupTime> time_used_until() const override {
    return transceiver_.time_used_until();
  }

 private:
  using Channel = Scanner::Channel;

  /// Where it talks to this group now.
  Channel channel_of(int group) const { return is_on_network_ ? Scanner::cell : group; }
  Mode& mode_on(Channel channel);
  Mode& keyed_mode() { return mode_on(channel_of(key_.intent().group)); }

  // In terminal.cpp.
  void handle_arrival(const Arrival& arrival);
  void collect_outputs();
  void handle_output(Channel channel, Mode::Output& output);
  void handle_speech(Channel channel, ArrivedSpeech& speech);
  void handle_floor_event(const floor::Event& told);
  void announce(const floor::Event& event);
  void speak();
  void play();
  void send_upkeep();
  void transmit();

  // In terminal_modes.cpp.
  void choose_mode();
  bool has_lost_cell();
  bool has_lost_direct_listeners();
  bool must_stay_direct();
  void enter_cell();
  void leave_cell();

  // In terminal_commands.cpp.
  void perform(const command::Press& press);
  void perform(const command::Release& release);
  void perform(const command::ClearCall& clear);
  void perform(const command::Send& send);
  void perform(const command::Permanent& permanent);
  void perform(const command::Tune& tune);
  void perform(const command::Alert& alert);
  void perform(const command::SetBearer& /*bearer*/) {}
  void let_go(bool clears_call);
  void give_way();
  bool is_open_to(const floor::Intent& intent);
  void serve_key();
  void serve_messenger();
  void handle_note(const messaging::Letter& letter);
  void follow_permanent_state();
  void retune(std::int64_t frequency_hz);

  NodeSettings settings_;
  NodePorts ports_;
  voice::CodecMode codec_;
  Random random_;
  Transceiver transceiver_;
  DirectGroups direct_;
  CellMode cell_;
  /// Only a gateway's, and only while it is in a cell.
  std::optional<Rim> rim_;
  messaging::Messenger messenger_;
  messaging::AlertBoard alerts_;
  floor::Key key_;
  floor::PermanentTransmit permanent_;
  std::optional<Talking> talking_;
  Scanner scanner_;
  Listening listening_;

  Instant now_{};
  bool is_on_network_ = false;
  Instant mode_changed_at_{};
  bool is_shut_down_ = false;
  /// Whether the key is being held for the permanent transmission.
  bool is_held_permanently_ = false;
  /// What the user was hearing on another channel, and chose to leave by pressing the key.
  std::optional<mac::SpurtId> talks_over_;
  /// Where the speech broke off, while a held key goes over to another mode.
  std::optional<Instant> broken_at_;
  floor::PermanentState followed_state_;
  /// The operator's choice, which a permanent transmission may override.
  std::int64_t chosen_frequency_hz_;
  std::int64_t frequency_hz_;
  std::optional<Instant> retunes_at_;
};

}  // namespace talkaround::flowgraphs
