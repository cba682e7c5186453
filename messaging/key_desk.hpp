#pragma once

#include "messaging/fragments.hpp"
#include "messaging/key_offers.hpp"

namespace talkaround::messaging {

/// Why a radio that holds this withdrawal, or none, cannot withdraw that radio.
std::optional<std::string_view> objection_to_withdrawing(const mac::Enrolment& enrolment,
                                                         const mac::Withdrawal* held, NodeId radio);

/// An enrolled radio's part in its team's withdrawals: it holds the newest, fetches its key, and
/// says when to change over. Anyone with the team's first key can forge these posts, so it acts
/// only on a signed withdrawal together with the key that this names.
class KeyDesk {
 public:
  KeyDesk(Shared& shared, int group, std::optional<WithdrawalState> kept);

  /// For a radio that is out already, it only sends the key again to those who lack it.
  void withdraw(Instant now, NodeId radio);

  void handle_heard(Instant now, const mac::KeyFragment& fragment);
  void handle_heard(Instant now, const mac::KeyDigest& heard);
  void handle_heard(Instant now, const mac::KeyReceipt& receipt);
  /// It may be a teammate's, under an older or a newer key.
  void handle_unopened(Instant now);
  void handle_sent(Instant now, const Turns::Sent& sent);
  void handle_timeout(Instant now);

  bool is_echo(const mac::KeyFragment& heard) const { return offers_.is_echo(heard); }
  std::optional<Instant> poll_deadline() const;

 private:
  /// Something that is sent again, each time after twice as long.
  struct Reminder {
    std::optional<Instant> due;
    Duration interval{};
  };

  const mac::Enrolment& enrolment() const { return shared_.settings.teams.at(group_).enrolment; }
  bool has_key() const { return held_ && held_->key; }
  Turns::Key key_of(Turns::Purpose purpose) const { return {purpose, group_}; }
  Duration calm_time() const;

  void issue(Instant now, std::vector<NodeId> radios);
  void handle_whole(Instant now, const mac::Withdrawal& heard);
  void handle_whole(Instant now, const mac::Handover& handover);
  void adopt(Instant now, const mac::Withdrawal& withdrawal, std::optional<mac::GroupKey> key,
             bool is_in_use);
  void enter(Instant now, KeyStage stage);
  void prolong_spreading(Instant now);

  mac::KeyDigest digest() const;
  void ask(Instant now, int times);
  void handle_asked(Instant now);
  Instant put_off(Instant now, Reminder& reminder) const;
  mac::KeyReceipt receipt_for(int block, bool is_roll) const;
  void confirm(Instant now);
  std::vector<mac::Post> rolls() const;

  Shared& shared_;
  int group_;
  KeyOffers offers_;
  std::optional<WithdrawalState> held_;
  /// Authentic and newer, but its key has not come.
  std::optional<mac::Withdrawal> awaited_;
  /// The label of that, or of the last one that was turned down.
  int seen_ = 0;
  /// The last for this radio, which may come before its withdrawal is whole.
  std::optional<mac::Handover> early_;
  /// By stream.
  std::map<int, Assembly> assemblies_;
  /// Of the unknown withdrawal of which a fragment was heard last.
  std::optional<int> unknown_stream_;
  std::optional<int> held_stream_;
  std::optional<int> seen_stream_;

  std::optional<Instant> stage_ends_;
  Instant spreading_limit_{};
  /// A radio that starts cannot know what it has missed.
  Reminder digest_{Instant{}};
  Instant next_digest_from_{};
  int digests_left_;
  Reminder roll_;
};

}  // namespace talkaround::messaging
