#pragma once

#include <map>

#include "core/node_id.hpp"
#include "core/time.hpp"

namespace talkaround::relay {

/// What a node has measured of the links to its neighbours, whoever was talking. Copies have no
/// sender, so it learns from signalling and from talkers' own bursts.
class LinkGauge {
 public:
  void handle_sender(Instant now, NodeId sender);
  void handle_burst(Instant now, NodeId sender, double margin_db);

  /// Those that it has lately heard.
  int neighbours() const { return static_cast<int>(links_.size()); }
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

  void sample(Link& link, double margin_db);

  std::map<NodeId, Link> links_;
  Instant next_census_{};
  /// Of the latest samples of all links, the share that differed from the one before.
  double changing_share_ = 0;
};

}  // namespace talkaround::relay
