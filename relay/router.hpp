#pragma once

#include <map>

#include "core/outbox.hpp"
#include "relay/relay_duty.hpp"
#include "relay/route_finder.hpp"

namespace talkaround::relay {

struct RouteChanged {
  NodeId origin;
  Path route;
};
struct DutyChanged {
  NodeId origin;
  std::vector<NodeId> listeners;
  int slot;
};

using Event = std::variant<RouteChanged, DutyChanged>;

/// One node's part in relaying: it acknowledges what it hears, finds a route to each talker, and
/// forwards for those who ask.
class Router {
 public:
  Router(NodeId self, Settings settings, mac::FrameShape frame, Random random);

  void handle_heard(Instant now, const mac::Heard& heard);
  void handle_timeout(Instant now);

  std::optional<Instant> poll_deadline() const;
  std::optional<mac::Outgoing> poll_outgoing() { return outgoing_.poll(); }
  std::optional<Event> poll_event() { return events_.poll(); }

  std::optional<Path> route_to(NodeId origin) const;

 private:
  /// All that is known of one talker.
  struct Talker {
    RouteFinder finder;
    RelayDuty duty;
    mac::SpurtId spurt;
    bool has_ended = false;
    Instant last_heard{};
    Instant last_voice{};
    std::optional<Instant> next_ack;
    std::vector<NodeId> announced_listeners;
    int announced_slot = mac::main_slot;
  };

  Talker* talker_of(Instant now, const mac::Heard& heard);
  void handle(Instant now, Talker& talker, const mac::Heard& heard, const mac::Voice& voice);
  void handle(Instant now, Talker& talker, const mac::Heard& heard, const mac::Ack& ack);
  void handle(Instant now, Talker& talker, const mac::Heard& heard, const mac::Release& release);
  void handle(Instant now, Talker& talker, const mac::Heard& heard,
              const mac::RelayRequest& request);
  void serve(Instant now, Talker& talker, NodeId listener, unsigned slots_to_leave);
  void reconsider_route(Instant now, Talker& talker);
  void announce_duty(Talker& talker);
  void acknowledge(Instant now, Talker& talker);
  Duration ack_interval() const;
  Duration random_share(Duration span, double low, double high);

  NodeId self_;
  Settings settings_;
  mac::FrameShape frame_;
  Random random_;
  std::map<NodeId, Talker> talkers_;
  std::map<NodeId, Instant> neighbours_;
  Outbox<mac::Outgoing> outgoing_;
  Outbox<Event> events_;
};

}  // namespace talkaround::relay
