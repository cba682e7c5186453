#pragma once

#include <unordered_map>
#include <vector>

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

 private:
  struct Sender {
    GroupTime newest;
    Instant heard_at;
    std::vector<std::pair<GroupTime, Tag>> taken;
  };

  Duration memory_;
  std::unordered_map<NodeId, Sender> senders_;
};

}  // namespace talkaround::mac
