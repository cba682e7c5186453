#pragma once

#include "floor/cell/arbiter.hpp"
#include "mac/cell/channel_pool.hpp"

namespace talkaround::flowgraphs {

/// Which call it is. Only an individual call names its two parties.
struct CallParties {
  int group = 0;
  NodeId caller = NodeId::none;
  NodeId callee = NodeId::none;

  bool is_individual() const { return callee != NodeId::none; }
  bool has(NodeId member) const { return member == caller || member == callee; }
  NodeId peer_of(NodeId member) const { return member == caller ? callee : caller; }
};

struct MemberChanged {
  int group;
  NodeId member;
  bool is_attached;
};

struct CallChanged {
  CallParties call;
  /// No slots once it has ended.
  mac::Channels channels;
};

struct ArbiterChanged {
  CallParties call;
  floor::Arbiter::State state;
  NodeId talker;
};

struct SlotUse {
  int calls = 0;
  /// The voice slots that calls hold, their streams included.
  int slots = 0;
  int streams = 0;
  int active_streams = 0;

  bool operator==(const SlotUse&) const = default;
};

struct GatewayChanged {
  int group;
  NodeId gateway;
};

using ControlEvent =
    std::variant<MemberChanged, CallChanged, ArbiterChanged, SlotUse, GatewayChanged>;

}  // namespace talkaround::flowgraphs
