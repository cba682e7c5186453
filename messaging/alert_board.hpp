#pragma once

#include "messaging/sender.hpp"

namespace talkaround::messaging {

/// The newest record of each member's alert, ended ones too. Silence ends none, since their sender
/// may be the one who can no longer send.
class AlertBoard {
 public:
  AlertBoard(Shared& shared, Sender& sender, std::vector<AlertState> kept, RecordWatcher on_change);

  /// Takes up what was kept. Any call that is given the time does so too.
  void restore(Instant now);

  /// With no sender it is this node's. To cancel another radio's clears it here alone.
  void handle_command(Instant now, int group, const mac::Alert& alert);
  /// A wired user's, who has numbered it.
  void handle_user_record(Instant now, int group, const mac::Alert& alert);
  /// Returns whether it raises or ends an alert here.
  bool handle_heard(Instant now, int group, const mac::Alert& alert);
  void handle_progress(Instant now, const Progress& progress);
  void handle_timeout(Instant now);

  std::vector<mac::Alert> records_of(Instant now, int group) const;
  /// One of those.
  void pass_on(Instant now, int group, const mac::Alert& alert);
  /// Whether nobody has confirmed an alert of the node's own.
  bool is_pressing(Instant now, int group) const;

  std::optional<Instant> poll_deadline() const;
  std::optional<AlertState> poll_change() { return changes_.poll(); }

 private:
  using Key = KeptAlerts::Key;

  /// Of an alert of the radio's own.
  struct Upkeep {
    std::optional<Instant> next_look;
    int looks_between_words = 1;
    int looks_left = 0;
    /// Two radios with one identity must not outbid each other without a pause.
    Instant may_outbid_from{};
  };

  std::optional<AlertState> find(Instant now, const Key& key) const;
  void change(Instant now, const AlertState& state);
  void declare(Instant now, AlertState state);
  void send(Instant now, const AlertState& state, bool is_awaited);
  void pass_on(Instant now, const AlertState& state);
  void look_after(Instant now, AlertState state, Upkeep& upkeep);
  std::int64_t number_after(Instant now, std::int64_t highest) const;

  Shared& shared_;
  Sender& sender_;
  RecordWatcher on_change_;
  /// Until the node knows what time it is.
  std::vector<AlertState> unrestored_;
  KeptAlerts held_;
  /// The latest sending of each.
  std::map<Key, int> serials_;
  /// By group.
  std::map<int, Upkeep> upkeeps_;
  Outbox<AlertState> changes_;
};

}  // namespace talkaround::messaging
