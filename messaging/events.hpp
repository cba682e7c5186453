#pragma once

#include <deque>
#include <map>
#include <vector>

#include "core/names.hpp"
#include "mac/format/datagram_messages.hpp"
#include "mac/format/key_messages.hpp"
#include "mac/security/group_key.hpp"

namespace talkaround::messaging {

struct Letter {
  int group = 0;
  mac::Datagram datagram;

  bool operator==(const Letter&) const = default;
};

/// A message that a node has shown or obeyed, and so must not take again.
struct Taken {
  std::uint64_t hash = 0;
  mac::Verdict verdict = mac::Verdict::delivered;

  bool operator==(const Taken&) const = default;
};

/// Keeps more of them than the air can carry in the time for which one is repeated.
inline void remember(std::deque<Taken>& kept, const Taken& taken) {
  constexpr std::size_t most_kept = 512;
  kept.push_back(taken);
  if (kept.size() > most_kept) {
    kept.pop_front();
  }
}

struct NoteSent {
  Letter letter;
};

struct NoteReceived {
  Letter letter;
  /// Since it was written.
  double age_s = 0;
  Taken taken;
};

struct NoteReported {
  int group;
  int serial;
  NodeId by;
  mac::Verdict verdict;
};

enum class Outcome { pending, delivered, partial, unconfirmed, failed, refused };

inline constexpr std::array<Named<Outcome>, 6> outcome_names{{{"pending", Outcome::pending},
                                                              {"delivered", Outcome::delivered},
                                                              {"partial", Outcome::partial},
                                                              {"unconfirmed", Outcome::unconfirmed},
                                                              {"failed", Outcome::failed},
                                                              {"refused", Outcome::refused}}};

/// All that a sender knows of a message. It comes with each change.
struct Progress {
  int group = 0;
  int serial = 0;
  Outcome outcome = Outcome::pending;
  /// The sender has stopped trying. A late Receipt still counts.
  bool is_final = false;
  std::vector<NodeId> confirmed;
  std::vector<NodeId> unconfirmed;

  bool operator==(const Progress&) const = default;
};

/// An order came, but no answer to its challenge. It may have been a recording.
struct OrderUnconfirmed {
  NodeId source;
};

/// A radio that reports each minute has by then been missed three times.
inline constexpr Duration position_overdue_after = 200s;

/// A radio's position that is newer than the last, the node's own included.
struct PositionReport {
  int group = 0;
  NodeId radio = NodeId::none;
  GeoPoint position;
  /// Of the fix. For a position that was given by hand, of the report.
  double age_s = 0;
  bool is_by_hand = false;
};

/// What a radio does with a new key: it opens under both and seals under the old; it seals under
/// the new; it has forgotten the old.
enum class KeyStage { spreading, in_use, settled };

inline constexpr std::array<Named<KeyStage>, 3> key_stage_names{{{"spreading", KeyStage::spreading},
                                                                 {"in-use", KeyStage::in_use},
                                                                 {"settled", KeyStage::settled}}};

/// The newest withdrawal of one group, as one node knows it. It comes with each change.
struct WithdrawalState {
  int group = 0;
  mac::Withdrawal withdrawal;
  /// None at a radio that has itself been withdrawn.
  std::optional<mac::GroupKey> key;
  KeyStage stage = KeyStage::settled;
  /// Whether this node asks until every member has confirmed the key.
  bool is_own = false;
  /// Those that it has not heard confirm it, in rising order.
  std::vector<NodeId> lacking;
};

using MessageEvent = std::variant<NoteSent, NoteReceived, NoteReported, Progress, OrderUnconfirmed,
                                  PositionReport, WithdrawalState>;

/// An alert's record as one node knows it.
struct AlertState {
  int group = 0;
  mac::Alert alert;
  /// Whether it came from this node or its wired users, and then whether another has confirmed it.
  bool is_own = false;
  bool is_acknowledged = false;
  /// Its position is the node's own, and moves with it.
  bool follows_node = false;
  /// This node's operator has put it out of sight, until its owner is heard of again.
  bool is_cleared = false;
  std::vector<NodeId> confirmed;
  std::vector<NodeId> unconfirmed;

  bool stands() const { return alert.is_on && !is_cleared; }

  bool operator==(const AlertState&) const = default;
};

/// The newest state of each alert, with positions that age by whichever clock its holder has.
class KeptAlerts {
 public:
  using Key = std::pair<int, std::pair<std::string, NodeId>>;

  static Key key_of(const AlertState& state) { return {state.group, state.alert.owner()}; }

  void keep(const AlertState& state, double now_s) { kept_[key_of(state)] = {state, now_s}; }

  std::optional<AlertState> find(const Key& key, double now_s) const {
    const auto found = kept_.find(key);
    if (found == kept_.end()) {
      return std::nullopt;
    }
    auto [state, kept_s] = found->second;
    if (state.alert.position_age_s) {
      *state.alert.position_age_s += std::max(0.0, now_s - kept_s);
    }
    return state;
  }

  std::vector<AlertState> at(double now_s) const {
    std::vector<AlertState> states;
    states.reserve(kept_.size());
    for (const auto& [key, kept] : kept_) {
      states.push_back(find(key, now_s).value());
    }
    return states;
  }

 private:
  std::map<Key, std::pair<AlertState, double>> kept_;
};

/// Where a node is.
struct Fix {
  GeoPoint position;
  /// None if it was given by hand.
  std::optional<double> age_s;
};

/// What must outlive a restart.
struct Memory {
  std::vector<AlertState> alerts;
  std::deque<Taken> taken;
  /// By group.
  std::map<int, WithdrawalState> withdrawals;
};

}  // namespace talkaround::messaging
