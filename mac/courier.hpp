#pragma once

#include <deque>
#include <map>
#include <set>

#include "core/outbox.hpp"
#include "core/random.hpp"
#include "mac/challenges.hpp"

namespace talkaround::mac {

/// A datagram, and the node at its other end.
struct Letter {
  int group = 0;
  NodeId source = NodeId::none;
  Datagram datagram;

  bool operator==(const Letter&) const = default;
};

struct NoteSent {
  Letter letter;
};

/// The owner answers it with `Courier::confirm`.
struct NoteReceived {
  Letter letter;
};

struct NoteReported {
  int serial;
  NodeId by;
  Verdict verdict;
};

/// Nobody reported it.
struct NoteFailed {
  int serial;
};

/// An order came, but no answer to its challenge. It may have been a recording.
struct OrderUnconfirmed {
  NodeId source;
};

using CourierEvent =
    std::variant<NoteSent, NoteReceived, NoteReported, NoteFailed, OrderUnconfirmed>;

/// Carries datagrams end to end, as fragments, and repeats them until their delivery is reported.
/// It hands over an order for this node only once the sender has answered a challenge.
class Courier {
 public:
  /// How many notes may wait their turn. One more fails at once.
  static constexpr std::size_t longest_queue = 32;

  Courier(NodeId self, FrameShape frame, Random random, bool challenges_orders = true);

  /// Returns its serial number. An alert goes ahead of all that wait.
  int handle_note(Instant now, int group, NodeId destination, Note note);
  void withdraw(int serial);
  void handle_fragment(Instant now, const GroupFragment& heard);
  void confirm(Instant now, const Letter& letter, Verdict verdict);
  void handle_timeout(Instant now);

  std::optional<Instant> poll_deadline() const;
  std::optional<GroupFragment> poll_outgoing() { return outgoing_.poll(); }
  std::optional<CourierEvent> poll_event() { return events_.poll(); }

 private:
  struct Sending {
    int group;
    Datagram datagram;
    Bytes bytes;
    /// The next to go.
    Fragment fragment;
    std::set<Octets> challenges_answered;
  };

  struct Assembly {
    std::map<int, Octets> parts;
    std::optional<int> count;
    Instant last_heard{};
    int attempt = 0;
    /// Set once it is whole, and then once it is answered.
    std::optional<Letter> letter;
    std::optional<Datagram> reply;
  };

  struct Reply {
    GroupFragment fragment;
    /// It need not go if this node begins another datagram first.
    std::optional<NodeId> unless_heard;
  };

  struct Reports {
    Instant awaited_until;
    std::set<NodeId> from;
  };

  void send_next_fragment(Instant now);
  void complete(Instant now, const GroupFragment& heard, Assembly& assembly);
  void handle_receipt(Instant now, NodeId by, const Receipt& receipt);
  void answer_challenge(Instant now, const Letter& challenge);
  void send_reply(Instant now, const Letter& letter, const Datagram& reply, int times);
  int new_id();

  NodeId self_;
  FrameShape frame_;
  Random random_;
  bool challenges_orders_;
  Challenges challenges_;
  /// By group: those that have shown that they are of a later release than the first.
  std::set<std::pair<int, NodeId>> challengers_;
  int next_serial_;
  int next_id_;
  std::deque<Sending> queue_;
  Instant next_fragment_{};
  std::map<int, Reports> reports_;
  /// By group, source and id.
  std::map<std::tuple<int, NodeId, int>, Assembly> assemblies_;
  std::multimap<Instant, Reply> replies_;
  Outbox<GroupFragment> outgoing_;
  Outbox<CourierEvent> events_;
};

}  // namespace talkaround::mac
