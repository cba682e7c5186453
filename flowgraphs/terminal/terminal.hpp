#pragma once

#include "flowgraphs/mail_room.hpp"
#include "flowgraphs/terminal/mode_switch.hpp"
#include "flowgraphs/terminal/rim.hpp"
#include "flowgraphs/terminal/scanner.hpp"
#include "flowgraphs/terminal/tuner.hpp"

namespace talkaround::flowgraphs {

/// A push-to-talk radio. It talks through a control node when it can reach one, and directly
/// otherwise. It hears direct calls either way.
class Terminal : public Node {
 public:
  Terminal(NodeSettings settings, const NodeMemory& memory, Random random, NodePorts ports);

  void handle_samples(const radio::SampleBlock& packet) override;
  std::optional<Instant> poll_deadline() const override;
  void add_to(Footprint& footprint, NodeId sender) const override;
  void handle_command(Instant at, const Command& command) override;
  void handle_shutdown(Instant at, floor::Ending reason) override;
  std::optional<mac::GroupTime> time_used_until() const override {
    return transceiver_.time_used_until();
  }

 private:
  using Channel = Scanner::Channel;

  /// Where it talks to this group now.
  Channel channel_of(int group) const { return modes_.is_in_cell() ? Scanner::cell : group; }
  bool is_off() const { return modes_.state() == TerminalState::off; }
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
  void choose_mode();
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
  void perform(const command::Withdraw& withdraw);
  void perform(const command::SetBearer& /*bearer*/) {}
  void let_go(bool clears_call);
  void give_way();
  bool is_open_to(const floor::Intent& intent);
  void serve_key();
  void serve_mail();
  void collect_mail();
  mac::Verdict obey(NodeId source, const mac::Order& order);
  void follow_permanent_state();

  NodeSettings settings_;
  NodePorts ports_;
  voice::CodecMode codec_;
  Random random_;
  Transceiver transceiver_;
  DirectGroups direct_;
  CellMode cell_;
  /// Only a gateway's, and only while it is in a cell.
  std::optional<Rim> rim_;
  MailRoom mail_;
  floor::Key key_;
  ModeSwitch modes_{settings_, cell_, direct_, key_};
  floor::PermanentTransmit permanent_;
  Tuner tuner_{settings_, transceiver_, permanent_.state().terms};
  std::optional<Talking> talking_;
  Scanner scanner_;
  Listening listening_;

  Instant now_{};
  /// Whether the key is being held for the permanent transmission.
  bool is_held_permanently_ = false;
  /// What the user was hearing on another channel, and chose to leave by pressing the key.
  std::optional<mac::SpurtId> talks_over_;
  /// Where the speech broke off, while a held key goes over to another mode.
  std::optional<Instant> broken_at_;
  floor::PermanentState followed_state_;
};

}  // namespace talkaround::flowgraphs
