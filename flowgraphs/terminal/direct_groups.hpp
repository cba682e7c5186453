#pragma once

#include "flowgraphs/terminal/direct_mode.hpp"

namespace talkaround::flowgraphs {

/// Direct mode in all of a terminal's groups at once. To each, the others' bursts are foreign.
class DirectGroups {
 public:
  DirectGroups(const NodeSettings& settings, Transceiver& transceiver, const Random& random);
  DirectGroups(const DirectGroups&) = delete;
  DirectGroups& operator=(const DirectGroups&) = delete;

  /// With `is_of_cell`, it is about a spurt that the node's cell carries already.
  void handle_arrival(Instant now, const Arrival& arrival, bool is_of_cell);
  /// Of the node's own, in a cell or in one of its groups.
  void handle_sending(const mac::Transmission& burst, std::optional<int> group);
  void transmit_due(Instant now);

  std::optional<Instant> poll_deadline(Instant now) const;
  bool is_in_keyed_call(Instant now) const;

  DirectMode& operator[](int group) { return modes_[group]; }
  int size() const { return static_cast<int>(modes_.size()); }
  auto begin() { return modes_.begin(); }
  auto end() { return modes_.end(); }
  auto begin() const { return modes_.begin(); }
  auto end() const { return modes_.end(); }

 private:
  void note(const mac::Occupancy::Burst& burst);

  Transceiver& transceiver_;
  mac::Occupancy occupancy_;
  std::deque<DirectMode> modes_;
};

}  // namespace talkaround::flowgraphs
