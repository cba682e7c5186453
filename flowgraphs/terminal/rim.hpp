#pragma once

#include "floor/gateway/gateway.hpp"
#include "flowgraphs/terminal/cell_mode.hpp"
#include "flowgraphs/terminal/direct_groups.hpp"

namespace talkaround::flowgraphs {

/// A gateway while it is in a cell: its floor for each of its groups, joined to both modes.
class Rim {
 public:
  Rim(const NodeSettings& settings, CellMode& cell, DirectGroups& direct, Random random);

  void handle_heard(Instant now, const HeardInCell& heard);
  void handle_heard(Instant now, const HeardDirectly& heard);
  void handle_post(Instant now, const mac::GroupPost& heard, bool is_from_cell);
  void handle_tick(Instant now);
  void handle_shutdown(Instant now);

  std::optional<Instant> poll_deadline() const;
  /// Whether it is taking this spurt into the cell.
  bool carries(int group, mac::SpurtId spurt) const { return gateways_[group].carries(spurt); }

 private:
  struct Crossed {
    Instant at;
    mac::GroupPost post;
    bool is_from_cell;
  };

  void collect(Instant now, int group);
  void guard_uplink(Instant now, std::optional<int> voice_slot);

  Duration frame_;
  CellMode& cell_;
  DirectGroups& direct_;
  std::vector<floor::Gateway> gateways_;
  /// The latest that have crossed, since each comes back as an echo.
  std::deque<Crossed> crossed_;
};

}  // namespace talkaround::flowgraphs
