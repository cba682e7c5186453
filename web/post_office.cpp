#include "web/post_office.hpp"

#include <nlohmann/json.hpp>

#include "web/http.hpp"

namespace talkaround::web {
namespace {

using messaging::Outcome;

// Sets a message's id apart from those of other events, which are numbers.
constexpr std::string_view id_prefix = "message-";

}  // namespace

// Numbers start from the time in microseconds, so that none is used again after a restart.
PostOffice::PostOffice(const Site& site)
    : site_(site),
      last_number_(std::chrono::system_clock::now().time_since_epoch() / 1us),
      forgotten_until_(last_number_) {}

PostOffice::Recipient* PostOffice::Record::find(const settings::User& user) {
  const auto found = std::ranges::lower_bound(recipients, &user, {}, &Recipient::user);
  return found != recipients.end() && found->user == &user ? &*found : nullptr;
}

bool PostOffice::Record::is_final() const {
  return std::ranges::none_of(recipients, &Recipient::is_awaited) && (!on_air || on_air->is_final);
}

std::int64_t PostOffice::post(Instant now, const Message& message,
                              const std::shared_ptr<Session>& sender, const Addressees& addressees,
                              const std::set<Session*>& attached) {
  make_room();
  const std::int64_t number = ++last_number_;
  Record& record =
      records_[number] = {message, sender ? &sender->user : nullptr, now + site_.web.message_wait};
  if (addressees.radios) {
    record.on_air = {.unconfirmed = *addressees.radios};
  }
  for (const settings::User* user : addressees.users) {
    record.recipients.push_back({user});
    std::set<std::int64_t>& waiting = waiting_[user];
    waiting.insert(number);
    if (waiting.size() > limits::waiting_messages) {
      stop_waiting(*waiting.begin(), *records_.at(*waiting.begin()).find(*user));
    }
  }
  const Payload event = event_of(now, number);
  for (const Session* session : attached) {
    if (Recipient* recipient = record.find(session->user);
        recipient != nullptr && session->is_connected()) {
      session->tell(event);
      recipient->was_handed = true;
    }
  }
  if (sender) {
    record.followers.push_back(sender);
    tell_followers(number);
  }
  return number;
}

void PostOffice::make_room() {
  if (records_.size() < limits::remembered_messages) {
    return;
  }
  const auto over =
      std::ranges::find_if(records_, [](const auto& each) { return each.second.is_final(); });
  const std::int64_t number = (over != records_.end() ? over : records_.begin())->first;
  give_up(number);
  if (changed_.erase(number) > 0) {
    tell_followers(number);
  }
  records_.erase(number);
  forgotten_until_ = std::max(forgotten_until_, number);
}

std::optional<std::int64_t> PostOffice::number_of(const settings::User& user,
                                                  const std::string& key) const {
  if (const auto keys = called_off_.find(&user);
      keys != called_off_.end() && std::ranges::count(keys->second, key) > 0) {
    throw Refusal(409, "this message came after it was reported as failed");
  }
  const auto found = std::ranges::find_if(records_, [&](const auto& each) {
    return each.second.sender == &user && each.second.message.key == key;
  });
  return found != records_.end() && !key.empty() ? std::optional(found->first) : std::nullopt;
}

Payload PostOffice::event_of(Instant now, std::int64_t number) const {
  const Message& message = records_.at(number).message;
  Json fields{{"id", fmt::format("{}{}", id_prefix, number)},
              {"from", message.from},
              {"to", message.to.empty() ? Json() : Json(message.to)},
              {"group", site_.groups[message.group].name},
              {"age_s", rounded(to_seconds(now - message.written), 1)}};
  if (const auto* text = std::get_if<mac::Text>(&message.note)) {
    fields["text"] = text->text;
  } else {
    fields["status"] = std::get<mac::Status>(message.note).code;
  }
  return make_event("message", std::move(fields));
}

void PostOffice::hand_over(Instant now, const Session& session, int group) {
  for (const std::int64_t number : waiting_[&session.user]) {
    Record& record = records_.at(number);
    if (record.message.group == group && session.is_connected() &&
        !std::exchange(record.find(session.user)->was_handed, true)) {
      session.tell(event_of(now, number));
    }
  }
}

void PostOffice::hand_over_again(Instant now, const Session& session) {
  for (const std::int64_t number : waiting_[&session.user]) {
    if (records_.at(number).find(session.user)->was_handed) {
      session.tell(event_of(now, number));
    }
  }
}

void PostOffice::handle_ack(const Session& session, const Json& event_id) {
  if (!event_id.is_string() || !event_id.get<std::string>().starts_with(id_prefix)) {
    return;
  }
  const auto found = records_.find(
      std::strtoll(event_id.get<std::string>().substr(id_prefix.size()).c_str(), nullptr, 10));
  Recipient* recipient = found != records_.end() ? found->second.find(session.user) : nullptr;
  if (recipient != nullptr && recipient->was_handed &&
      !std::exchange(recipient->has_confirmed, true)) {
    stop_waiting(found->first, *recipient);
  }
}

void PostOffice::handle_progress(std::int64_t number, const messaging::Progress& progress) {
  const auto found = records_.find(number);
  if (found == records_.end() || !found->second.on_air) {
    return;
  }
  messaging::Progress& known = *found->second.on_air;
  messaging::Progress before = std::exchange(known, progress);
  known.is_final = known.is_final || before.is_final;
  // A node that is switched off names nobody.
  if (known.confirmed.empty() && known.unconfirmed.empty()) {
    known.unconfirmed = std::move(before.unconfirmed);
  }
  changed_.insert(number);
}

void PostOffice::stop_waiting(std::int64_t number, Recipient& recipient) {
  recipient.is_awaited = false;
  waiting_[recipient.user].erase(number);
  changed_.insert(number);
}

void PostOffice::give_up(std::int64_t number) {
  Record& record = records_.at(number);
  if (record.is_final()) {
    return;
  }
  for (Recipient& recipient : record.recipients) {
    stop_waiting(number, recipient);
  }
  if (record.on_air) {
    record.on_air->is_final = true;
  }
  changed_.insert(number);
}

void PostOffice::tend(Instant now) {
  for (auto each = records_.upper_bound(expired_until_);
       each != records_.end() && each->second.expires <= now; ++each) {
    give_up(expired_until_ = each->first);
  }
  for (const std::int64_t number : std::exchange(changed_, {})) {
    tell_followers(number);
  }
}

void PostOffice::tell_followers(std::int64_t number) {
  Record& record = records_.at(number);
  std::erase_if(record.followers, [](const auto& each) { return each.expired(); });
  if (record.followers.empty()) {
    return;
  }
  const Payload event = make_event("delivery", report_of(number, record));
  for (const std::weak_ptr<Session>& follower : record.followers) {
    follower.lock()->tell(event);
  }
}

void PostOffice::follow(const std::shared_ptr<Session>& session, const std::string& key,
                        std::int64_t after) {
  std::deque<std::string>& called_off = called_off_[&session->user];
  const bool is_called_off = std::ranges::count(called_off, key) > 0;
  if (const auto number = is_called_off ? std::nullopt : number_of(session->user, key)) {
    Record& record = records_.at(*number);
    std::erase_if(record.followers, [&](const auto& each) { return each.lock() == session; });
    record.followers.push_back(session);
    session->tell(make_event("delivery", report_of(*number, record)));
    return;
  }
  // If it is still on its way, it must not arrive now.
  if (!is_called_off) {
    called_off.push_front(key);
    called_off.resize(std::min(called_off.size(), limits::waiting_messages));
  }
  const bool never_came = after >= forgotten_until_ && after <= last_number_;
  session->tell(make_event("delivery", {{"message", Json()},
                                        {"key", key},
                                        {"outcome", never_came ? "failed" : "unconfirmed"},
                                        {"final", true},
                                        {"delivered_to", Json::array()},
                                        {"sent_to", Json::array()}}));
}

Json PostOffice::report_of(std::int64_t number, const settings::User& user) const {
  const auto found = records_.find(number);
  if (found == records_.end() || found->second.sender != &user) {
    throw Refusal(404, "there is no such message, or no longer");
  }
  return report_of(number, found->second);
}

Json PostOffice::report_of(std::int64_t number, const Record& record) const {
  const messaging::Progress air = record.on_air.value_or(messaging::Progress());
  std::vector<std::string> confirmed = site_.names_of(air.confirmed);
  std::vector<std::string> unconfirmed = site_.names_of(air.unconfirmed);
  for (const Recipient& recipient : record.recipients) {
    (recipient.has_confirmed ? confirmed : unconfirmed).push_back(recipient.user->name);
  }
  const bool has_failed_on_air = air.outcome == Outcome::failed || air.outcome == Outcome::refused;
  // With no roster, the radios are known only once the node has said who it means.
  const bool is_air_done =
      !record.on_air || air.outcome == Outcome::delivered || air.outcome == Outcome::unconfirmed;
  Outcome outcome = Outcome::pending;
  if (!confirmed.empty()) {
    outcome = unconfirmed.empty() && is_air_done ? Outcome::delivered : Outcome::partial;
  } else if (record.is_final()) {
    const bool has_left = (record.on_air && !has_failed_on_air) ||
                          std::ranges::any_of(record.recipients, &Recipient::was_handed);
    outcome = has_left ? Outcome::unconfirmed : Outcome::failed;
  }
  return {{"message", number},
          {"key", record.message.key.empty() ? Json() : Json(record.message.key)},
          {"outcome", name_in(messaging::outcome_names, outcome)},
          {"final", record.is_final()},
          {"delivered_to", confirmed},
          {"sent_to", unconfirmed}};
}

}  // namespace talkaround::web
