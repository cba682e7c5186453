#pragma once

#include "messaging/shared.hpp"

namespace talkaround::messaging {

/// Decides when a node tells its group which records it holds: seldom while all agree, and not at
/// all if another has just said the same.
class Digests {
 public:
  Digests(Shared& shared, int group) : shared_(shared), group_(group) {}

  /// For a node that has started, or whose records have changed.
  void handle_change(Instant now, const std::vector<mac::Record>& records);
  /// Any other burst of the group, which a radio that has just come may have heard too.
  void handle_traffic(Instant now);
  /// Returns those of the records that the other may lack.
  std::vector<mac::Record> handle_heard(Instant now, const mac::Digest& heard,
                                        std::vector<mac::Record> records);
  /// `is_pressing` while nobody has confirmed an alert of the node's own.
  void handle_timeout(Instant now, const std::vector<mac::Record>& records, bool is_pressing);

  std::optional<Instant> poll_deadline() const { return due_; }

 private:
  Turns::Key key() const { return {Turns::Purpose::compare, group_}; }
  Instant after(Instant now, Duration least);

  Shared& shared_;
  int group_;
  int salt_ = 0;
  std::optional<Instant> due_;
  Instant not_before_{};
};

}  // namespace talkaround::messaging
