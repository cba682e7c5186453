#pragma once

#include "floor/cell/arbiter.hpp"
#include "flowgraphs/wire/participants.hpp"

namespace talkaround::flowgraphs::wire {

/// An arbiter for each group, with none but wired users. A talker's speech comes back as it is.
class LocalFloors {
 public:
  LocalFloors(const floor::Settings& settings, std::size_t group_count);

  /// A note goes no further.
  void handle_request(Instant now, Request request);

  /// At least once a second.
  void handle_tick(Instant now);

  std::optional<Report> poll_report() { return reports_.poll(); }

 private:
  void collect(int group);

  std::vector<floor::Arbiter> arbiters_;
  Participants participants_;
  Outbox<Report> reports_;
};

}  // namespace talkaround::flowgraphs::wire
