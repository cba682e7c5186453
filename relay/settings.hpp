#pragma once

#include <functional>
#include "mac/format/messages.hpp"
#include "relay/policies.hpp"

namespace talkaround::relay {

enum class Handshake { direct, poll };

struct Settings {
  PolicyMaker policy = policies().front().value;
  Handshake handshake = Handshake::direct;
  double threshold_db = 10;
  /// The route in use counts as this much better, so that measurement noise does not move it.
  double hysteresis_db = 2;
  int max_hops = 8;
  /// A relay drops a listener after this many Acks in a row that it should have heard.
  int missed_confirmations = 6;
  /// Routes and duties outlast a silence this long, so that the next spurt starts whole.
  Duration lifetime = 60s;
  /// Whether this node forwards for others. It can use relays either way.
  bool is_willing = true;
  /// How many steps after a burst its copy goes.
  int steps_a_hop = 1;
};

}  // namespace talkaround::relay
