#pragma once

#include <boost/container/small_vector.hpp>

#include "core/node_map.hpp"
#include "mac/security/envelope.hpp"

namespace talkaround::mac {

/// The bursts that have lately been taken under one key, so that none is taken twice.
class ReplayGuard {
 public:
  enum class Verdict { is_new, is_known, is_overtaken };

  /// A sender that has been silent for `memory` is forgotten.
  explicit ReplayGuard(Duration memory) : memory_(memory) {}

  /// Notes it if it is new. No burst can push its sender's newest beyond `own_time`, so a forged
  /// one shuts nobody out.
  Verdict admit(Instant now, GroupTime own_time, const Header& header, const Tag& tag);

  void add_to(Footprint& footprint, NodeId sender) const { senders_.add_to(footprint, sender); }

 private:
  struct Sender {  // NOLINT(bugprone-exception-escape): Boost moves a vector without throwing
    GroupTime newest;
    Instant heard_at;
    /// In order of their times.
    boost::container::small_vector<std::pair<GroupTime, Tag>, 2> taken;
  };

  Duration memory_;
  NodeMap<Sender> senders_;
};

}  // namespace talkaround::mac
