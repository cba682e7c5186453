#pragma once

#include "core/outbox.hpp"
#include "relay/events.hpp"
#include "relay/link_table.hpp"
#include "relay/settings.hpp"

namespace talkaround::relay {

using Output = std::variant<mac::Outgoing, mac::Copy>;

/// What all parts of one node's relay share.
struct Shared {
  NodeId self;
  Settings settings;
  mac::FrameShape frame;
  Random random;
  std::unique_ptr<Policy> policy;
  LinkTable links{frame, settings.lifetime};
  Outbox<Output> outputs;
  Outbox<Event> events;

  void send(mac::Message message) { outputs.push(mac::Outgoing{std::move(message)}); }
  bool is_willing() const { return settings.is_willing && policy->relaying() != Relaying::never; }
  bool is_in_crowd() const { return links.crowding() > 1; }

  Duration length(Timer timer) { return rule_of(timer).draw(frame, random); }
  /// For the waits that set how much a node signals, which grow in a crowd.
  Duration paced(Timer timer) {
    return std::chrono::duration_cast<Duration>(length(timer) * links.crowding());
  }

  /// With one signalling slot in four in use, about four Acks in five escape a collision.
  Duration ack_interval() const {
    return frame.frames(std::max({rule_of(Timer::least_ack).frames,
                                  4.0 * links.neighbours() / frame.signalling_slots,
                                  rule_of(Timer::confirmation).frames * (links.crowding() - 1)}));
  }
};

}  // namespace talkaround::relay
