#pragma once

#include "flowgraphs/plain/inward_path.hpp"
#include "flowgraphs/plain/outward_path.hpp"
#include "flowgraphs/plain/plain_radio.hpp"

namespace talkaround::flowgraphs::plain {

/// A plain radio that is a wired user of a terminal, as a browser is. Of all that the terminal
/// reports, only its first group's speech goes on the channel.
class Bridge : public Node, private voice::Speaker {
 public:
  Bridge(const NodeSettings& settings, NodePorts ports);

  void handle_samples(const radio::SampleBlock& packet) override;
  std::optional<Instant> poll_deadline() const override { return now_; }
  /// It has no operator.
  void handle_command(Instant /*at*/, const Command& /*command*/) override {}
  void handle_shutdown(Instant at, floor::Ending reason) override;
  std::optional<mac::GroupTime> time_used_until() const override { return std::nullopt; }

 private:
  /// Users of another tone or access number, while they have the channel.
  struct Others {
    Instant since;
    Instant until;
  };

  void play(Instant due, std::span<const std::int16_t> pcm) override;
  void handle_report(const wire::Report& report);
  void handle_event(Instant time, const NodeEvent& event);
  void follow_others();
  bool is_for_group(const Reception& reception) const;

  Settings plain_;
  Duration talk_limit_;
  NodePorts ports_;
  Instant now_{};
  InwardPath inward_;
  OutwardPath outward_;
  bool is_channel_busy_ = false;
  std::optional<Others> others_;
  bool is_key_down_ = false;
  PlainRadio radio_;
};

}  // namespace talkaround::flowgraphs::plain
