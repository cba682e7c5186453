#pragma once

#include "flowgraphs/node.hpp"
#include "flowgraphs/terminal/cell_mode.hpp"
#include "flowgraphs/terminal/direct_mode.hpp"
#include "flowgraphs/voice_path.hpp"

namespace talkaround::flowgraphs {

/// A push-to-talk radio. It uses a control node when it can reach one, and direct mode otherwise.
class Terminal : public Node {
 public:
  Terminal(NodeSettings settings, const NodeMemory& memory, Random random, NodePorts ports);

  void handle_samples(const radio::SampleBlock& packet) override;
  std::optional<Instant> poll_deadline() const override;
  void handle_command(Instant at, const Command& command) override;
  void handle_shutdown(Instant at, floor::Ending reason) override;
  const mac::Counters& counters() const override { return transceiver_.counters(); }

 private:
  Mode& mode() { return is_on_network_ ? static_cast<Mode&>(cell_) : *direct_; }

  // In terminal.cpp.
  void handle_arrival(const Arrival& arrival);
  void handle_floor_event(const floor::Event& event);
  void collect_outputs();
  void choose_mode();
  void speak();
  void play();
  void transmit();

  // In terminal_commands.cpp.
  void perform(const command::Press& press);
  void perform(const command::Release& release);
  void perform(const command::ClearCall& clear);
  void perform(const command::Send& send);
  void perform(const command::Permanent& permanent);
  void perform(const command::Tune& tune);
  void perform(const command::SetBearer& /*bearer*/) {}
  void let_go(bool clears_call);
  void serve_key();
  void serve_courier();
  void follow_permanent_state();
  void retune(std::int64_t frequency_hz);

  NodeSettings settings_;
  NodePorts ports_;
  voice::CodecMode codec_;
  Random random_;
  Transceiver transceiver_;
  std::unique_ptr<DirectMode> direct_;
  CellMode cell_;
  mac::Courier courier_;
  floor::PermanentTransmit permanent_;
  std::optional<Talking> talking_;
  Listening listening_;

  Instant now_{};
  bool is_on_network_ = false;
  bool is_shut_down_ = false;
  /// Whether the key is being held for the permanent transmission.
  bool is_held_permanently_ = false;
  /// A press that waits for the terminal to finish joining a cell.
  std::optional<floor::Intent> held_press_;
  floor::PermanentState followed_state_;
  /// The operator's choice, which a permanent transmission may override.
  std::int64_t chosen_frequency_hz_;
  std::int64_t frequency_hz_;
  std::optional<Instant> retunes_at_;
};

}  // namespace talkaround::flowgraphs
