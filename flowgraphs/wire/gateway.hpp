#pragma once

#include "flowgraphs/terminal/terminal.hpp"
#include "flowgraphs/wire/local_floors.hpp"
#include "flowgraphs/wire/note_tokens.hpp"
#include "flowgraphs/wire/talker_ranks.hpp"
#include "voice/jitter_microphone.hpp"

namespace talkaround::flowgraphs::wire {

/// A terminal that lends its key to wired users, in its first group. A local arbiter picks one of
/// them, and that one's press then meets the radios' like any other.
class Gateway : public Node, private voice::Microphone, private voice::Speaker {
 public:
  Gateway(const NodeSettings& settings, const NodeMemory& memory, Random random, NodePorts ports);

  void handle_samples(const radio::SampleBlock& packet) override;
  /// A wired user's request may come at any time.
  std::optional<Instant> poll_deadline() const override { return now_; }
  void handle_command(Instant at, const Command& command) override;
  void handle_shutdown(Instant at, floor::Ending reason) override;
  std::optional<mac::GroupTime> time_used_until() const override {
    return terminal_.time_used_until();
  }

 private:
  /// The user for whom the terminal's key is down.
  struct Turn {
    NodeId user;
    voice::JitterMicrophone microphone;
    /// Until then, the floor's events are about an earlier spurt.
    bool has_pressed = false;
    bool is_granted = false;
    bool has_let_go = false;
    std::optional<floor::Ending> cut_by;
  };

  void open() override;
  void read(std::span<std::int16_t> pcm) override;
  void play(Instant due, std::span<const std::int16_t> pcm) override;

  void handle_request(const Request& request);
  void handle_local_report(const Report& local);
  void handle_event(Instant time, const NodeEvent& event);
  void handle_floor_event(const floor::Event& event);
  void follow_operator(const floor::Event& event);
  void close_turn(const decltype(Report::content)& verdict);
  void settle();
  void report_talker();
  void report(NodeId node, const decltype(Report::content)& content) const;

  bool outranks_operator(NodeId user) const;
  NodeEvent with_true_ending(const NodeEvent& event);

  NodeId self_;
  floor::Settings floor_;
  int rate_hz_;
  NodePorts ports_;
  LocalFloors local_;
  NoteTokens tokens_;
  TalkerRanks ranks_;
  floor::StateChanged floor_state_{floor::State::idle, NodeId::none};
  /// Of the terminal's latest press, whoever made it.
  floor::Intent intent_;
  std::pair<NodeId, Talker> reported_talker_;
  std::map<NodeId, mac::Priority> open_presses_;
  std::optional<Turn> turn_;
  /// Granted locally, while the operator or the last user still has the key.
  NodeId next_user_ = NodeId::none;
  mac::Priority operator_priority_ = mac::Priority::normal;
  bool is_operator_pressing_ = false;
  bool is_operator_cut_ = false;
  voice::Pcm last_played_;
  Instant now_{};
  Terminal terminal_;
};

}  // namespace talkaround::flowgraphs::wire
