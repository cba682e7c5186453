#pragma once

#include <deque>
#include <map>

#include "mac/security/group_clock.hpp"
#include "mac/security/parcel.hpp"
#include "mac/security/replay_guard.hpp"

namespace talkaround::mac {

struct Keys {
  std::vector<GroupKey> groups;
  /// Shared by the groups that have agreed to yield to each other.
  std::optional<GroupKey> channel;
  bool encrypts = true;
  /// The groups whose key can be changed over the air.
  std::vector<int> enrolled;
};

/// The slot that a burst's header gives. A copy is given the first of its size in a frame.
int claimed_slot(std::span<const std::uint8_t> payload);

/// Seals each kind of message with its own key: a group's, the channel's, or the bearer's that a
/// whole cell shares. It opens only what is authentic, recent and new.
class Keyring {
 public:
  struct Opened {
    Header header;
    std::size_t key;
    Bytes body;
    /// Nothing if the bytes are no message.
    std::optional<Body> message;
  };

  Keyring(NodeId self, const Keys& keys, const ClockStart& start, FrameShape frame, Random random);

  void set_bearer_key(const GroupKey& key);

  /// It opens under this key too, and takes nothing more in the name of these radios. It seals
  /// under it once it is told to, or hears a member do so.
  void add_newer_key(int group, const GroupKey& key, std::vector<NodeId> withdrawn);
  void use_newest_key(int group);
  void forget_older_keys(int group);

  Bytes seal(Instant now, const Parcel& parcel);
  /// A copy's slot is left to the caller, since it depends on the frame's layout.
  std::variant<SignedParcel, Rejection> open(Instant now, std::span<const std::uint8_t> payload);

  // For a body that is no message, such as a survey's beacon. It goes under the first key.
  Bytes seal_bytes(Instant now, int slot, std::span<const std::uint8_t> body, std::size_t key = 0);
  std::variant<Opened, Rejection> open_bytes(Instant now, std::span<const std::uint8_t> payload);

  std::optional<GroupTime> used_until() const { return used_until_; }
  GroupClock& clock() { return clock_; }
  const GroupClock& clock() const { return clock_; }

  void add_to(Footprint& footprint, NodeId sender) const {
    footprint.add(keys_.front());
    keys_.front().guard.add_to(footprint, sender);
  }

 private:
  enum class Use { group, session, enrolment, channel, bearer };

  struct Key {
    Use use;
    int group;
    bool encrypts;
    Sealer sealer;
    ReplayGuard guard;
    /// These two are false only while a group changes its key.
    bool seals = true;
    bool is_newest = true;

    bool changes_with(int changing) const {
      return group == changing && (use == Use::group || use == Use::session);
    }
  };

  void add_key(Use use, int group, const GroupKey& key, bool encrypts);
  static bool fits(const Key& key, const Parcel& parcel);
  std::size_t key_for(const Parcel& parcel) const;
  std::optional<Rejection> admit(Instant now, const Opened& opened, const Tag& tag);

  NodeId self_;
  bool encrypts_;
  ClockStart start_;
  GroupClock clock_;
  std::optional<GroupTime> used_until_ = start_.used_until;
  std::vector<Key> keys_;
  /// By group.
  std::map<int, std::vector<NodeId>> withdrawn_;
  /// Its own bursts that could still be taken for live, the newest first.
  std::deque<std::pair<Instant, Tag>> sent_;
};

}  // namespace talkaround::mac
