#pragma once

#include "live/alert_store.hpp"
#include "web/session.hpp"
#include "web/sites.hpp"

namespace talkaround::web {

inline constexpr std::int64_t highest_alert_number =
    (std::int64_t{1} << mac::alert_number_bits) - 1;
inline constexpr int highest_alert_revision = (1 << mac::revision_bits) - 1;

/// The newest record of each user's and each radio's alert, ended ones too. Pages and nodes offer
/// theirs, and are told the newer.
class AlertDesk {
 public:
  AlertDesk(const Site& site, const Sessions& sessions, Instant now);

  /// The user's record after a client's word that has no number. Nothing if that changes nothing.
  std::optional<mac::Alert> numbered(Instant now, int group, mac::Alert alert) const;
  void handle_user_record(Instant now, int group, const mac::Alert& alert);
  /// The state's group is the site's.
  void handle_node_record(Instant now, messaging::AlertState state);
  /// With a number, only that raising is meant. Throws a Refusal.
  void acknowledge(Instant now, const settings::User& by, int group, const std::string& from,
                   std::optional<std::int64_t> number);
  void tend(Instant now);

  void tell_standing(Instant now, const Session& session, int group) const;
  Json records_of(Instant now, const settings::User& user) const;

 private:
  using Key = messaging::KeptAlerts::Key;

  /// A user has acknowledged this raising. A radio confirms one with nobody looking.
  struct Seen {
    std::int64_t number;
    /// Empty after a restart.
    std::string by;
  };

  void keep(Instant now, const messaging::AlertState& state);
  void publish(Instant now, const messaging::AlertState& state, bool has_stood);
  void offer_to_node(const messaging::AlertState& state) const;
  const Seen* seen_of(const messaging::AlertState& state) const;
  std::string name_of(const mac::Alert& alert) const;
  Json fields_of(const messaging::AlertState& state, bool is_for_owner) const;

  const Site& site_;
  const Sessions& sessions_;
  std::optional<live::AlertStore> store_;
  messaging::KeptAlerts records_;
  std::map<Key, Seen> seen_;
  /// Users' records, until the group's node has shown that it has them.
  std::set<Key> awaiting_node_;
  Instant next_offer_{};
};

}  // namespace talkaround::web
