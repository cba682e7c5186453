#include "web/post_office.hpp"

#include <nlohmann/json.hpp>

#include "web/http.hpp"

namespace talkaround::web {
namespace {

// Sets a message's id apart from those of other events, which are numbers.
constexpr std::string_view id_prefix = "message-";

}  // namespace

std::int64_t PostOffice::post(const Message& message, const std::shared_ptr<Session>& sender,
                              const std::vector<Session*>& recipients, bool goes_on_air) {
  const std::int64_t number = ++last_number_;
  Json fields{{"id", fmt::format("{}{}", id_prefix, number)},
              {"from", message.from},
              {"to", message.to.empty() ? Json() : Json(message.to)},
              {"group", message.group}};
  if (const auto* text = std::get_if<mac::Text>(&message.note)) {
    fields["text"] = text->text;
  } else if (const auto* status = std::get_if<mac::Status>(&message.note)) {
    fields["status"] = status->code;
  } else {
    return number;
  }
  Record record{message.from, sender, {}, goes_on_air};
  const Payload event = make_event("message", fields);
  for (const Session* session : recipients) {
    if (session->is_connected()) {
      session->tell(event);
      record.recipients[session->user.name] = false;
    }
  }
  if (sender) {
    tell_sender(number, records_[number] = record);
  }
  if (records_.size() > limits::remembered_messages) {
    records_.erase(records_.begin());
  }
  return number;
}

void PostOffice::handle_ack(const Session& session, const Json& event_id) {
  if (!event_id.is_string() || !event_id.get<std::string>().starts_with(id_prefix)) {
    return;
  }
  const auto found = records_.find(
      std::strtoll(event_id.get<std::string>().substr(id_prefix.size()).c_str(), nullptr, 10));
  if (found != records_.end() && found->second.recipients.contains(session.user.name) &&
      !std::exchange(found->second.recipients[session.user.name], true)) {
    tell_sender(found->first, found->second);
  }
}

void PostOffice::handle_radio_report(std::int64_t number, const std::string& name) {
  if (const auto found = records_.find(number); found != records_.end()) {
    found->second.is_on_air = false;
    if (!name.empty()) {
      found->second.recipients[name] = true;
    }
    tell_sender(number, found->second);
  }
}

Json PostOffice::report_of(std::int64_t number, const settings::User& user) const {
  const auto found = records_.find(number);
  if (found == records_.end() || found->second.from != user.name) {
    throw Refusal(404, "there is no such message, or no longer");
  }
  return report_of(number, found->second);
}

Json PostOffice::report_of(std::int64_t number, const Record& record) {
  Json report{{"message", number}, {"delivered_to", Json::array()}, {"sent_to", Json::array()}};
  for (const auto& [name, is_confirmed] : record.recipients) {
    report[is_confirmed ? "delivered_to" : "sent_to"].push_back(name);
  }
  const bool is_pending = record.is_on_air || !record.recipients.empty();
  const std::string_view otherwise = is_pending ? "pending" : "failed";
  report["outcome"] = report["delivered_to"].empty() ? otherwise : "delivered";
  return report;
}

void PostOffice::tell_sender(std::int64_t number, const Record& record) {
  if (const std::shared_ptr<Session> sender = record.sender.lock()) {
    sender->tell(make_event("delivery", report_of(number, record)));
  }
}

}  // namespace talkaround::web
