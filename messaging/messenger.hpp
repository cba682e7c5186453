#pragma once

#include <deque>
#include <map>
#include <set>

#include "core/outbox.hpp"
#include "core/random.hpp"
#include "messaging/challenges.hpp"

namespace talkaround::messaging {

/// A datagram, and the node at its other end.
struct Letter {
  int group = 0;
  NodeId source = NodeId::none;
  mac::Datagram datagram;

  bool operator==(const Letter&) const = default;
};

struct NoteSent {
  Letter letter;
};

/// The owner answers it with `Messenger::confirm`.
struct NoteReceived {
  Letter letter;
};

struct NoteReported {
  int serial;
  NodeId by;
  mac::Verdict verdict;
};

/// Nobody reported it.
struct NoteFailed {
  int serial;
};

/// An order came, but no answer to its challenge. It may have been a recording.
struct OrderUnconfirmed {
  NodeId source;
};

using MessageEvent =
    std::variant<NoteSent, NoteReceived, NoteReported, NoteFailed, OrderUnconfirmed>;

/// Carries datagrams end to end, as fragments, and repeats them until their delivery is reported.
/// It hands over an order for this node only once the sender has answered a challenge.
class Messenger {
 public:
  /// How many notes may wait their turn. One more fails at once.
  static constexpr std::size_t longest_queue = 32;

  Messenger(NodeId self, mac::FrameShape frame, Random random);

  /// Returns its serial number. An alert goes ahead of all that wait.
  int handle_note(Instant now, int group, NodeId destination, mac::Note note);
  void withdraw(int serial);
  void handle_fragment(Instant now, const mac::GroupFragment& heard);
  void confirm(Instant now, const Letter& letter, mac::Verdict verdict);
  void handle_timeout(Instant now);

  std::optional<Instant> poll_deadline() const;
  std::optional<mac::GroupFragment> poll_outgoing() { return outgoing_.poll(); }
  std::optional<MessageEvent> poll_event() { return events_.poll(); }

 private:
  struct Sending {
    int group;
    mac::Datagram datagram;
    Bytes bytes;
    /// The next to go.
    mac::Fragment fragment;
    std::set<mac::Octets> challenges_answered;
  };

  struct Assembly {
    std::map<int, mac::Octets> parts;
    std::optional<int> count;
    Instant last_heard{};
    int attempt = 0;
    /// Set once it is whole, and then once it is answered.
    std::optional<Letter> letter;
    std::optional<mac::Datagram> reply;
  };

  struct Reply {
    mac::GroupFragment fragment;
    /// It need not go if this node begins another datagram first.
    std::optional<NodeId> unless_heard;
  };

  struct Reports {
    Instant awaited_until;
    std::set<NodeId> from;
  };

  void send_next_fragment(Instant now);
  void complete(Instant now, const mac::GroupFragment& heard, Assembly& assembly);
  void handle_receipt(Instant now, NodeId by, const mac::Receipt& receipt);
  void answer_challenge(Instant now, const Letter& letter, const mac::Challenge& challenge);
  void send_reply(Instant now, const Letter& letter, const mac::Datagram& reply, int times);
  int new_id();

  NodeId self_;
  mac::FrameShape frame_;
  Random random_;
  Challenges challenges_;
  int next_serial_;
  int next_id_;
  std::deque<Sending> queue_;
  Instant next_fragment_{};
  std::map<int, Reports> reports_;
  /// By group, source and id.
  std::map<std::tuple<int, NodeId, int>, Assembly> assemblies_;
  std::multimap<Instant, Reply> replies_;
  Outbox<mac::GroupFragment> outgoing_;
  Outbox<MessageEvent> events_;
};

}  // namespace talkaround::messaging
