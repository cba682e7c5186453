#pragma once

#include "flowgraphs/terminal/terminal.hpp"
#include "flowgraphs/wire/note_tokens.hpp"
#include "flowgraphs/wire/talker_ranks.hpp"
#include "voice/jitter_microphone.hpp"

namespace talkaround::flowgraphs::wire {

/// A terminal that lends its key to wired users, in its first group. They wait for it in order of
/// priority, and the first one's press then meets the radios' like any other.
class Donor : public Node, private voice::Microphone, private voice::Speaker {
 public:
  Donor(const NodeSettings& settings, const NodeMemory& memory, Random random, NodePorts ports);

  void handle_samples(const radio::SampleBlock& packet) override;
  /// A wired user's request may come at any time.
  std::optional<Instant> poll_deadline() const override { return now_; }
  void handle_command(Instant at, const Command& command) override;
  void handle_shutdown(Instant at, floor::Ending reason) override;
  std::optional<mac::GroupTime> time_used_until() const override {
    return terminal_.time_used_until();
  }

 private:
  struct Waiter {
    NodeId user;
    mac::Priority priority;
    std::optional<int> told_position;
  };

  /// The user for whom the terminal's key is down.
  struct Turn {
    NodeId user;
    mac::Priority priority;
    voice::JitterMicrophone microphone;
    /// Until then, the floor's events are about an earlier spurt.
    bool has_pressed = false;
    bool is_granted = false;
    bool has_let_go = false;
    /// It was outranked before it had the floor, and goes back to wait.
    bool steps_back = false;
    std::optional<Instant> grace_ends;
    std::optional<floor::Ending> cut_by;
  };

  void open() override;
  void read(std::span<std::int16_t> pcm) override;
  void play(Instant due, std::span<const std::int16_t> pcm) override;

  void handle_request(const Request& request);
  void handle_press(NodeId user, mac::Priority priority);
  void handle_event(Instant time, const NodeEvent& event);
  void handle_floor_event(const floor::Event& event);
  void follow_operator(const floor::Event& event);
  void close_turn(const decltype(Report::content)& verdict);
  void follow_air_queue(const floor::Event& event);
  void settle();
  void tend_turn(Turn& turn);
  void begin_turn();
  void answer_waiters();
  void report_talker();
  void report(NodeId node, const decltype(Report::content)& content) const;

  NodeEvent with_true_ending(const NodeEvent& event);

  NodeId self_;
  floor::Settings floor_;
  int rate_hz_;
  NodePorts ports_;
  NoteTokens tokens_;
  TalkerRanks ranks_;
  floor::StateChanged floor_state_{floor::State::idle, NodeId::none};
  /// Of the terminal's latest press, whoever made it.
  floor::Intent intent_;
  std::pair<NodeId, Talker> reported_talker_;
  std::optional<Turn> turn_;
  /// The highest priority first.
  std::vector<Waiter> waiters_;
  /// Of the terminal's press among the radios', while that is queued. Zero until it is told.
  std::optional<int> air_position_;
  /// For users who have talked up to the limit.
  std::map<NodeId, Instant> rests_end_;
  mac::Priority operator_priority_ = mac::Priority::normal;
  bool is_operator_pressing_ = false;
  bool is_operator_cut_ = false;
  voice::Pcm last_played_;
  Instant now_{};
  Terminal terminal_;
};

}  // namespace talkaround::flowgraphs::wire
