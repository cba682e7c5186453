#pragma once

#include <deque>

#include "flowgraphs/node_settings.hpp"
#include "flowgraphs/wire/wire.hpp"

namespace talkaround::flowgraphs::plain {

/// The wired user that stands for the channel. No radio can have this identity.
inline constexpr auto channel_user = static_cast<NodeId>(max_node_id + 1);

/// A bridge's way from the channel to the group. It presses the terminal's key for a signal, and
/// keeps the speech until it has the floor.
class InwardPath {
 public:
  InwardPath(const NodeSettings& settings, wire::Wire& wire)
      : priority_(settings.floor.priority),
        talk_limit_(settings.floor.talk_limit),
        rate_hz_(settings.profile->codec.rate_hz),
        wire_(wire) {}

  /// A signal whose speech is to cross begins, or ends.
  void handle_signal(Instant now, bool is_there);
  void handle_speech(Instant now, std::span<const std::int16_t> pcm);
  void handle_report(Instant now, const wire::Report& report);
  /// While its radio is deaf, it cannot tell whether a signal has gone.
  void handle_tick(Instant now, bool is_deaf);
  void handle_shutdown();

  /// A signal has outlasted the talk limit, and the channel has not been free since.
  bool is_stuck() const { return is_stuck_; }

 private:
  enum class Key { up, asking, talking, letting_go };

  void post(const decltype(wire::Request::content)& content) const;
  void let_go();

  mac::Priority priority_;
  Duration talk_limit_;
  int rate_hz_;
  wire::Wire& wire_;
  Key key_ = Key::up;
  Instant pressed_at_{};
  std::deque<voice::Pcm> held_;
  /// How far the speech that the terminal has been given reaches.
  Instant given_until_{};
  std::optional<Instant> signal_since_;
  Instant free_since_{};
  bool is_stuck_ = false;
  bool has_group_talker_ = false;
  /// The signal was refused the floor or lost it. It may ask again then, if the floor is free.
  std::optional<Instant> next_try_;
};

}  // namespace talkaround::flowgraphs::plain
