#include "flowgraphs/terminal/direct_protocol.hpp"

namespace talkaround::flowgraphs {

DirectProtocol::DirectProtocol(NodeId self, const floor::Settings& floor,
                               const relay::Settings& relay, mac::FrameShape frame,
                               const Random& random)
    : self_(self),
      floor_(floor.protocol(self, floor, frame, random.fork("floor"))),
      router_(self, relay, frame, random.fork("relay")) {}

void DirectProtocol::handle_heard(Instant now, const mac::Heard& heard) {
  if (!is_flooded(heard.message)) {
    floor_->set_relaying(router_.can_relay(now));
    floor_->handle_heard(now, heard);
    router_.handle_heard(now, heard);
  } else if (router_.handle_flooded(now, heard.sender, heard.message)) {
    floor_->handle_heard(now, heard);
  }
}

void DirectProtocol::handle_tick(Instant now) {
  if (is_due(poll_deadline(), now)) {
    floor_->handle_timeout(now);
    router_.handle_timeout(now);
  }
}

void DirectProtocol::handle_shutdown(Instant now, floor::Ending reason) {
  floor_->handle_shutdown(now, reason);
  router_.handle_shutdown(now);
}

std::optional<DirectProtocol::Output> DirectProtocol::poll_output(Instant now) {
  if (std::optional<floor::Event> event = floor_->poll_event()) {
    return *event;
  }
  if (std::optional<relay::Event> event = router_.poll_event()) {
    return std::move(*event);
  }
  while (std::optional<mac::Outgoing> own = floor_->poll_outgoing()) {
    router_.handle_own(now, std::move(*own));
  }
  while (std::optional<mac::Outgoing> outgoing = router_.poll_outgoing()) {
    const auto* voice = std::get_if<mac::Voice>(&outgoing->message);
    // A talker's frame timing is its own, so it cannot relay another's speech.
    if (voice == nullptr || !floor_->has_floor() || voice->spurt.origin == self_) {
      return std::move(*outgoing);
    }
  }
  return router_.poll_fragment();
}

}  // namespace talkaround::flowgraphs
