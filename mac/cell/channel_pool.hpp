#pragma once

#include <map>
#include <vector>

#include "mac/format/messages.hpp"

namespace talkaround::mac {

/// What one call holds.
struct Channels {
  /// From 1. Zero means unicast.
  int stream = 0;
  /// The uplink, and then a unicast call's downlinks.
  std::vector<int> slots;

  bool operator==(const Channels&) const = default;
};

/// Shares a cell's voice slots among its calls. The last ones are the bearer's
/// streams, which go to the largest groups. A unicast call needs a slot for each of its radios, and
/// borrows idle streams when the others run out.
class ChannelPool {
 public:
  struct Need {
    int radios;
    bool is_group;
  };

  /// A group gets a stream by choice when it has at least `broadcast_listeners`.
  ChannelPool(int voice_slots, int streams, int broadcast_listeners);

  /// Whether a new call could be served in full, and all the others too.
  bool has_room_for(Need need) const;

  /// For a new call, or one whose size has changed. A call that outgrows the cell keeps what it
  /// has.
  void set_call(int call, Need need);
  void end_call(int call);
  void set_bearer(bool is_active);

  const Channels& channels_of(int call) const { return calls_.at(call).channels; }
  int active_streams() const { return is_bearer_active_ ? streams_ : 0; }
  int first_stream_slot() const { return shared_slots_; }
  int slot_of_stream(int stream) const { return shared_slots_ + stream - 1; }

  int streams_in_use() const;

  /// The slots that no call holds.
  SlotMask spare_slots() const;

 private:
  struct Call {
    Need need;
    Channels channels;
  };
  using Calls = std::map<int, Call>;

  std::vector<int> calls_for_streams() const;
  int slots_needed(const std::vector<int>& broadcast) const;
  static bool is_served(const Call& call);
  void give_back();
  void share_out();

  int shared_slots_;
  int streams_;
  int broadcast_listeners_;
  bool is_bearer_active_ = true;
  Calls calls_;
};

}  // namespace talkaround::mac
