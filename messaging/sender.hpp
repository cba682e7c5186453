#pragma once

#include <list>

#include "mac/format/datagram_format.hpp"
#include "messaging/shared.hpp"

namespace talkaround::messaging {

/// Sends wholes in rounds, until all their addressees have confirmed them or its patience ends.
class Sender {
 public:
  /// How many messages may wait for their first round. One more fails at once.
  static constexpr int longest_queue = 32;

  explicit Sender(Shared& shared) : shared_(shared) {}

  /// Each returns the serial that its Progress will bear.
  int send_message(Instant now, int group, mac::Datagram datagram);
  /// One that is `awaited` is sent as a message is. Any other has one round, after a wait in which
  /// another holder may send it first.
  int send_record(Instant now, int group, mac::Whole record, bool is_awaited);
  void withdraw(int serial);
  /// Whether it still has fragments to send, and whether none has gone yet.
  bool is_sending(int serial) const;
  bool is_waiting(int serial) const;

  /// Returns the whole, if this was the first of it that left.
  const mac::Packed* handle_sent(Instant now, const Turns::Sent& sent);
  void handle_heard(Instant now, int group, const mac::Receipt& receipt);
  void handle_heard(Instant now, int group, const mac::Wanted& wanted);
  void handle_heard(Instant now, int group, const mac::Challenge& challenge);
  void handle_timeout(Instant now);
  void handle_shutdown();

  std::optional<Instant> poll_deadline() const;
  std::optional<Progress> poll_record_progress() { return record_progress_.poll(); }

 private:
  enum class Stage { queued, first_round, repeating, over };

  struct Sending {
    int group;
    int serial;
    mac::Whole whole;
    mac::Packed packed;
    Instant until;
    bool is_urgent = false;
    bool is_awaited = true;
    std::set<NodeId> unconfirmed;
    std::map<NodeId, mac::Verdict> confirmed;
    Stage stage = Stage::queued;
    bool has_left = false;
    int next_index = 0;
    int rounds = 0;
    double waited_beats = 0;
    int challenges_answered = 0;
    Progress told;

    NodeId destination() const;
    bool is_message() const { return std::holds_alternative<mac::Datagram>(whole); }
    bool is_order() const { return is_urgent && is_message(); }
    Turns::Key key() const { return {Turns::Purpose::send, group, serial}; }
  };

  int new_serial(Instant now);
  Sending& add(Instant now, int group, int serial, mac::Whole whole);
  void begin_queued(Instant now);
  bool must_wait(const Sending& sending) const;
  void begin(Instant now, Sending& sending);
  void plan_repeat(Instant now, Sending& sending);
  static std::deque<mac::Post> fragments_of(const Sending& sending, int count);
  std::vector<mac::Post> rolls_of(const Sending& sending) const;
  bool is_done(const Sending& sending) const;
  void finish(Sending& sending);
  void tell(Sending& sending);
  Sending* find(int group, int label);

  Shared& shared_;
  /// The oldest first.
  std::list<Sending> sendings_;
  std::optional<int> last_serial_;
  Outbox<Progress> record_progress_;
};

}  // namespace talkaround::messaging
