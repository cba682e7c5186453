#pragma once

#include <map>

#include "relay/neighbourhood.hpp"
#include "relay/return_links.hpp"

namespace talkaround::relay {

/// The listener's side, for one talker: whom it asks for copies besides its route, so that neither
/// a fade nor the loss of a relay costs it speech.
class SpareFinder {
 public:
  SpareFinder(NodeId self, Copying copying, mac::FrameShape frame)
      : self_(self), copying_(copying), frame_(frame) {}

  void handle_spares(NodeId sender, const mac::Spares& spares, Instant until) {
    overheard_[sender] = {spares, until};
  }

  struct Situation {
    Instant now;
    mac::SpurtId spurt;
    Path route;
    const Neighbourhood& around;
    const LinkGauge& links;
    const ReturnLinks& return_links;
  };

  /// Chooses afresh, and gives the list if it has changed or is due to be repeated.
  std::optional<mac::Spares> review(const Situation& situation);
  std::vector<NodeId> named() const;

 private:
  struct Overheard {
    mac::Spares spares;
    /// Those that it names stop then, unless it is repeated.
    Instant until;
  };

  struct Candidate {
    NodeId id;
    double cover_db;
    /// Whether it has the speech without this node's relay.
    bool is_independent;
    /// For anyone and for any reason, and as someone's route.
    bool is_sending;
    bool is_relay;
  };

  struct Choice {
    std::vector<NodeId> relays;
    bool is_short = false;
  };

  bool is_sending(NodeId id, const Neighbour& neighbour) const;
  bool has_no_other_source(NodeId id, const Neighbour& neighbour) const;
  /// The best first.
  std::vector<Candidate> candidates(const Situation& situation) const;
  static void add_second_way(Choice& choice, std::span<const Candidate> found);
  void add_cover(Choice& choice, std::span<const Candidate> found,
                 const Situation& situation) const;
  mac::Spares choose(const Situation& situation) const;

  NodeId self_;
  Copying copying_;
  mac::FrameShape frame_;
  mac::Spares asked_;
  Instant next_repeat_{};
  /// The neighbours' latest lists.
  std::map<NodeId, Overheard> overheard_;
};

}  // namespace talkaround::relay
