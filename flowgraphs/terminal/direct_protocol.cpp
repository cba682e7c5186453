#include "flowgraphs/terminal/direct_protocol.hpp"

namespace talkaround::flowgraphs {

DirectProtocol::DirectProtocol(NodeId self, const floor::Settings& floor,
                               const relay::Settings& relay, mac::FrameShape frame,
                               const Random& random)
    : floor_(floor.protocol(self, floor, frame, random.fork("floor"))),
      router_(self, relay, frame, random.fork("relay")) {}

void DirectProtocol::handle_heard(Instant now, const mac::Heard& heard) {
  const bool had_floor = floor_->has_floor();
  floor_->set_relaying(router_.can_relay(now));
  if (router_.handle_heard(now, heard)) {
    floor_->handle_heard(now, heard);
  }
  // A talker's frame timing is its own, so it cannot relay for another.
  may_relay_ = !(had_floor && floor_->has_floor()) && !is_in_vain(now, heard.message);
}

// Of a spurt that has lost, only what ends it is worth the air.
bool DirectProtocol::is_in_vain(Instant now, const mac::Message& message) const {
  return floor_->is_beaten(now, spurt_of(message)) &&
         !std::holds_alternative<mac::Collision>(message) &&
         !std::holds_alternative<mac::Release>(message);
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
  while (std::optional<relay::Output> output = router_.poll_output()) {
    auto* outgoing = std::get_if<mac::Outgoing>(&*output);
    const auto* voice = outgoing != nullptr ? std::get_if<mac::Voice>(&outgoing->message) : nullptr;
    const bool is_relayed = outgoing == nullptr || (voice != nullptr && voice->hops > 0);
    if (is_relayed ? may_relay_ : !is_in_vain(now, outgoing->message)) {
      return outgoing != nullptr ? Output(std::move(*outgoing)) : std::get<mac::Copy>(*output);
    }
  }
  return std::nullopt;
}

}  // namespace talkaround::flowgraphs
