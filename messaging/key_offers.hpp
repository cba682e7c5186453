#pragma once

#include "messaging/shared.hpp"

namespace talkaround::messaging {

/// Sends a withdrawal, and its key to one radio after another.
class KeyOffers {
 public:
  KeyOffers(Shared& shared, int group) : shared_(shared), group_(group) {}

  /// An issuer's first round, in place of all that waits.
  void offer_to_all(Instant now, const WithdrawalState& state);
  /// Gives what the digest shows to be lacking, unless another holder begins first.
  void answer(Instant now, const WithdrawalState& state, const mac::KeyDigest& asker);
  void handle_sent(Instant now, const WithdrawalState& state, const Turns::Sent& sent);
  /// Of another radio.
  void handle_fragment();
  void cancel();

  /// A control node sends a terminal's posts back to it.
  bool is_echo(const mac::KeyFragment& heard) const;

 private:
  struct Offer {
    /// None for the withdrawal itself.
    NodeId taker;
    /// How many of its fragments the asker has. None in a first round.
    std::optional<int> held;
  };

  Turns::Key key() const { return {Turns::Purpose::offer_key, group_}; }
  void plan_next(Instant now, const WithdrawalState& state, Turns::Rank rank, double wait_beats);

  Shared& shared_;
  int group_;
  /// The first has its turn planned.
  std::deque<Offer> offers_;
  bool may_give_way_ = false;
  std::deque<mac::KeyFragment> lately_sent_;
};

}  // namespace talkaround::messaging
