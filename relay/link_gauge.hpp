#pragma once

#include <unordered_map>

#include "relay/crowding.hpp"

namespace talkaround::relay {

/// What a node has measured of the links to its neighbours, whoever was talking. Copies have no
/// sender, so it learns from signalling and from talkers' own bursts.
class LinkGauge {
 public:
  explicit LinkGauge(mac::FrameShape frame) : crowding_(frame) {}

  void handle_sender(Instant now, NodeId sender) { link_to(now, sender); }
  void handle_heard(Instant now, const mac::Heard& heard);

  /// Those that it has lately heard.
  int neighbours() const { return static_cast<int>(links_.size()); }
  std::vector<NodeId> neighbours_above(double margin_db) const;
  double crowding() const { return crowding_.factor(); }
  /// Over the fades. 0 for a node that it has not heard.
  double mean_margin_db(NodeId neighbour) const;
  /// Whether its links' margins keep changing.
  bool is_fading() const;

 private:
  struct Link {
    Instant last_heard{};
    Instant last_sampled{};
    int samples = 0;
    double last_db = 0;
    double mean_db = 0;
  };

  Link& link_to(Instant now, NodeId sender);
  void sample(Link& link, double margin_db);

  Crowding crowding_;
  std::unordered_map<NodeId, Link> links_;
  Instant next_census_{};
  /// Of the latest samples of all links, the share that differed from the one before.
  double changing_share_ = 0;
};

}  // namespace talkaround::relay
