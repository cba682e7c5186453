#pragma once

#include "flowgraphs/wire/wire.hpp"
#include "web/session.hpp"

namespace talkaround::web {

/// Hands texts and statuses to sessions, and keeps the latest ones' delivery reports.
class PostOffice {
 public:
  struct Message {
    std::string from;
    /// Empty for the whole group.
    std::string to;
    std::string group;
    mac::Note note;
  };

  /// `sender` is null for a radio's. Returns the message's number.
  std::int64_t post(const Message& message, const std::shared_ptr<Session>& sender,
                    const std::vector<Session*>& recipients, bool goes_on_air);

  /// A client has acknowledged an event, which may be a message.
  void handle_ack(const Session& session, const Json& event_id);

  /// With no name, nobody on the air reported it.
  void handle_radio_report(std::int64_t number, const std::string& name);

  /// Only its sender may see it.
  Json report_of(std::int64_t number, const settings::User& user) const;

 private:
  struct Record {
    std::string from;
    std::weak_ptr<Session> sender;
    /// Whether each has confirmed it.
    std::map<std::string, bool> recipients;
    bool is_on_air;
  };

  static Json report_of(std::int64_t number, const Record& record);
  static void tell_sender(std::int64_t number, const Record& record);

  std::map<std::int64_t, Record> records_;
  std::int64_t last_number_ = 0;
};

}  // namespace talkaround::web
