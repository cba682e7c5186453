#pragma once

#include <deque>

#include "web/session.hpp"
#include "web/sites.hpp"

namespace talkaround::web {

/// Keeps texts and statuses for the users who have yet to confirm them, and tells their senders who
/// has. It keeps them only in memory.
class PostOffice {
 public:
  struct Message {
    int group;
    std::string from;
    /// Empty for the whole group.
    std::string to;
    mac::Note note;
    Instant written;
    /// Its sender's own name for it, or empty.
    std::string key;
  };

  struct Addressees {
    /// In the order of the site's.
    std::vector<const settings::User*> users;
    /// Set if it goes on the air: those that are known to be meant, until the node has said.
    std::optional<std::vector<NodeId>> radios;
  };

  explicit PostOffice(const Site& site);

  /// `sender` is null for a radio's. Returns the message's number.
  std::int64_t post(Instant now, const Message& message, const std::shared_ptr<Session>& sender,
                    const Addressees& addressees, const std::set<Session*>& attached);
  /// Of the user's message with this key, if there is one. Throws a Refusal if the user has been
  /// told that it never came.
  std::optional<std::int64_t> number_of(const settings::User& user, const std::string& key) const;

  /// Those of the group that no client of the user has been given.
  void hand_over(Instant now, const Session& session, int group);
  /// Those that one has been given, and has not confirmed. For a client that drops repeats.
  void hand_over_again(Instant now, const Session& session);
  /// A client has acknowledged an event, which may be a message.
  void handle_ack(const Session& session, const Json& event_id);
  void handle_progress(std::int64_t number, const messaging::Progress& progress);

  /// Tells the session what came of the message with this key, now and at each change. `after` is
  /// the last number that had been given out before that was sent.
  void follow(const std::shared_ptr<Session>& session, const std::string& key, std::int64_t after);
  /// Only its sender may see it.
  Json report_of(std::int64_t number, const settings::User& user) const;

  void tend(Instant now);
  std::int64_t last_number() const { return last_number_; }

 private:
  struct Recipient {
    const settings::User* user;
    bool is_awaited = true;
    bool was_handed = false;
    bool has_confirmed = false;
  };

  struct Record {
    Message message;
    /// Null for a radio's.
    const settings::User* sender;
    Instant expires;
    std::vector<Recipient> recipients;
    std::optional<messaging::Progress> on_air;
    std::vector<std::weak_ptr<Session>> followers;

    Recipient* find(const settings::User& user);
    bool is_final() const;
  };

  Json report_of(std::int64_t number, const Record& record) const;
  Payload event_of(Instant now, std::int64_t number) const;
  void stop_waiting(std::int64_t number, Recipient& recipient);
  void give_up(std::int64_t number);
  void tell_followers(std::int64_t number);
  void make_room();

  const Site& site_;
  std::map<std::int64_t, Record> records_;
  /// By user, the numbers of those that await a confirmation.
  std::map<const settings::User*, std::set<std::int64_t>> waiting_;
  /// By user, the keys that were reported as failed before their messages came.
  std::map<const settings::User*, std::deque<std::string>> called_off_;
  /// Told together, since a large group's confirmations come by the hundred.
  std::set<std::int64_t> changed_;
  std::int64_t last_number_;
  /// Every message with a higher number is still here.
  std::int64_t forgotten_until_;
  std::int64_t expired_until_ = 0;
};

}  // namespace talkaround::web
