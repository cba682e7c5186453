#pragma once

#include "floor/direct_floor.hpp"
#include "relay/router.hpp"

namespace talkaround::flowgraphs {

/// The floor and the relay of one node in direct mode, joined up.
struct DirectProtocol {
  DirectProtocol(NodeId self_id, floor::Settings floor_settings, relay::Settings relay_settings,
                 mac::FrameShape frame, const Random& random)
      : self(self_id),
        floor(self, floor_settings, frame, random.fork("floor")),
        router(self, std::move(relay_settings), frame, random.fork("relay")) {}

  void handle_heard(Instant now, const mac::Heard& heard) {
    floor.handle_heard(now, heard);
    router.handle_heard(now, heard);
  }

  void handle_tick(Instant now) {
    if (is_due(earliest(floor.poll_deadline(), router.poll_deadline()), now)) {
      floor.handle_timeout(now);
      router.handle_timeout(now);
    }
  }

  std::optional<mac::Outgoing> poll_outgoing(Instant now) {
    while (std::optional<mac::Outgoing> own = floor.poll_outgoing()) {
      router.handle_own(now, std::move(*own));
    }
    while (std::optional<mac::Outgoing> outgoing = router.poll_outgoing()) {
      const auto* voice = std::get_if<mac::Voice>(&outgoing->message);
      // A talker's frame timing is its own, so it cannot relay another's speech.
      if (voice == nullptr || !floor.has_floor() || voice->spurt.origin == self) {
        return outgoing;
      }
    }
    return std::nullopt;
  }

  NodeId self;
  floor::DirectFloor floor;
  relay::Router router;
};

}  // namespace talkaround::flowgraphs
