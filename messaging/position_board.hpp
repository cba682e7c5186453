#pragma once

#include "messaging/sender.hpp"

namespace talkaround::messaging {

/// Tells the node's first group where it is, and holds the newest position of each radio. Nobody
/// confirms one, since the next mends its loss. Only the last word of a radio that has fallen
/// silent is compared, and passed on by others.
class PositionBoard {
 public:
  PositionBoard(Shared& shared, Sender& sender, RecordWatcher on_change);

  void handle_heard(Instant now, int group, const mac::Whereabouts& heard);
  void handle_heard(Instant now, int group, const mac::OwnPosition& heard);
  void handle_speech(Instant now, bool is_last);
  void handle_timeout(Instant now);
  /// Those that are compared.
  std::vector<mac::Whereabouts> records_of(int group) const;
  void pass_on(Instant now, int group, NodeId owner);

  std::optional<Instant> poll_deadline() const;

 private:
  using Key = std::pair<int, NodeId>;

  struct Held {
    mac::Whereabouts record;
    /// None once it is overdue.
    std::optional<Instant> overdue_at;
    /// Of its latest sending as a whole.
    std::optional<int> serial;
  };

  void follow_time(Instant now);
  bool is_good_moment(Instant now) const;
  Duration wait_for_turn(Instant now, Duration interval);
  void try_to_report(Instant now);
  void report(Instant now, const Fix& fix);
  /// Returns whether it is newer than the one that was held.
  bool merge(Instant now, int group, const mac::Whereabouts& record);

  Shared& shared_;
  Sender& sender_;
  RecordWatcher on_change_;
  std::map<Key, Held> held_;
  /// Of the latest spurt, and none once its last frame has come.
  std::optional<Instant> speech_began_;
  std::optional<Instant> last_speech_;
  std::optional<Instant> report_due_;
  std::optional<Instant> next_try_;
  /// When a report that still waits for its turn becomes too old for its few bits of time.
  std::optional<Instant> report_lapses_;
  /// The group's time at the node's start, which moves only if the node takes another time.
  mac::GroupTime time_origin_;
};

}  // namespace talkaround::messaging
