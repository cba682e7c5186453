// The switchboard's sessions, and the groups that they are attached to.
#include <atomic>
#include <nlohmann/json.hpp>

#include "web/http.hpp"
#include "web/passwords.hpp"
#include "web/switchboard.hpp"

namespace talkaround::web {
namespace {

constexpr int protocol_version = 1;

}  // namespace

std::string text_of(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Payload make_event(std::string_view type, Json fields) {
  static std::atomic<std::int64_t> last_id = 0;
  fields["type"] = type;
  if (!fields.contains("id")) {
    fields["id"] = ++last_id;
  }
  return std::make_shared<std::string>(text_of(fields) + '\n');
}

std::shared_ptr<Session> Switchboard::open_session(Instant now, const settings::User& user) {
  const auto own_count = std::ranges::count_if(
      sessions_, [&](const auto& each) { return &each.second->user == &user; });
  if (sessions_.size() >= limits::sessions || own_count >= limits::sessions_of_user) {
    // Only the user's own make room, so that nobody can push others out.
    const auto oldest = std::ranges::min_element(sessions_, {}, [&](const auto& each) {
      return std::pair(&each.second->user != &user, each.second->last_seen);
    });
    if (&oldest->second->user != &user) {
      throw Refusal(503, "there are already {} sessions", limits::sessions);
    }
    end_session(now, *oldest->second, "replaced");
  }
  auto session = std::make_shared<Session>(
      Session{random_hex(32), user, now + site_.web.session_lifetime, now});
  sessions_[session->id] = session;
  if (!user.attach.empty() && !site_.groups.empty()) {
    attach(now, *session, user.attach);
  }
  return session;
}

std::shared_ptr<Session> Switchboard::find_session(Instant now, const std::string& id) {
  const auto found = sessions_.find(id);
  if (found == sessions_.end() || now >= found->second->expires) {
    return nullptr;
  }
  found->second->last_seen = now;
  return found->second;
}

void Switchboard::connect(Instant now, Session& session, std::shared_ptr<Outlet> outlet,
                          bool is_websocket) {
  if (session.has_ended) {
    outlet->close();
    return;
  }
  if (session.events) {
    release(now, session);
    session.tell(make_event("teardown", {{"reason", "replaced"}}));
    session.events->close();
  }
  session.events = std::move(outlet);
  session.has_websocket = is_websocket;
  session.watched.reset();
  session.listed_group.reset();

  Json groups = Json::array();
  Json attached = Json::array();
  for (int group = 0; group < std::ssize(site_.groups); ++group) {
    if (session.user.may_use(site_.groups[group].name)) {
      groups.push_back({{"name", site_.groups[group].name}, {"number", group}});
    }
    if (session.groups.contains(group)) {
      attached.push_back(site_.groups[group].name);
    }
  }
  session.tell(make_event(
      "hello", {{"version", protocol_version},
                {"user", session.user.name},
                {"priority", session.user.priority},
                {"rate_hz", site_.rate_hz},
                {"groups", groups},
                {"attached", attached},
                {"may_transmit", site_.may_transmit},
                {"has_console", site_.has_console_for(session.user)},
                {"alerts", alert_desk_.records_of(now, session.user)},
                {"last_message", post_office_.last_number()},
                {"time_unix_s", to_seconds(std::chrono::system_clock::now().time_since_epoch())},
                {"history_key", session.history_key ? Json(*session.history_key) : Json()}}));
  if (!attached.empty()) {
    session.tell(make_event("attached",
                            {{"groups", attached}, {"refused", Json::array()}, {"by", "server"}}));
  }
  for (const int group : session.groups) {
    tell_what_goes_on(now, session, group);
  }
}

void Switchboard::tell_what_goes_on(Instant now, Session& session, int group) {
  if (channels_[group].talker != NodeId::none) {
    tell_talker(group, {&session});
  }
  alert_desk_.tell_standing(now, session, group);
  position_desk_.tell_all(now, session, group);
  post_office_.hand_over(now, session, group);
}

Json Switchboard::attach(Instant now, Session& session, const std::vector<std::string>& names) {
  std::set<int> groups;
  Json answer{{"groups", Json::array()}, {"refused", Json::array()}, {"by", "client"}};
  for (const std::string& name : names) {
    const auto group = static_cast<int>(std::ranges::find(site_.groups, name, &Site::Group::name) -
                                        site_.groups.begin());
    if (group == std::ssize(site_.groups) || !session.user.may_use(site_.groups[group].name)) {
      answer["refused"].push_back(name);
    } else if (groups.insert(group).second) {
      answer["groups"].push_back(name);
    }
  }
  if (groups.empty() && !names.empty()) {
    throw Refusal(403, "none of these groups is the user's");
  }
  session.tell(make_event("attached", answer));
  set_groups(now, session, groups);
  return answer;
}

void Switchboard::set_groups(Instant now, Session& session, const std::set<int>& groups) {
  if (session.press && !groups.contains(session.press->group)) {
    release(now, session);
  }
  for (const int group : std::exchange(session.groups, groups)) {
    Channel& channel = channels_[group];
    if (!groups.contains(group)) {
      channel.attached.erase(&session);
      session.listed_group = session.listed_group == group ? std::nullopt : session.listed_group;
      while (const auto download = channel.downloads.extract(&session)) {
        download.mapped()->close();
      }
    }
  }
  for (const int group : groups) {
    if (channels_[group].attached.insert(&session).second) {
      tell_what_goes_on(now, session, group);
    }
  }
}

int Switchboard::group_of(const Session& session, const std::string& name) const {
  for (const int group : session.groups) {
    if (site_.groups[group].name == name) {
      return group;
    }
  }
  throw Refusal(403, "the session is not attached to \"{}\"", name);
}

int Switchboard::group_of(const settings::User& user, const std::string& name) const {
  const auto group = std::ranges::find(site_.groups, name, &Site::Group::name);
  if (group == site_.groups.end() || !user.may_use(name)) {
    throw Refusal(403, "\"{}\" is not one of the user's groups", name);
  }
  return static_cast<int>(group - site_.groups.begin());
}

void Switchboard::end_session(Instant now, Session& session, std::string_view reason) {
  set_groups(now, session, {});
  session.tell(make_event("teardown", {{"reason", reason}}));
  if (const std::shared_ptr<Outlet> events = std::exchange(session.events, nullptr)) {
    events->close();
  }
  session.has_ended = true;
  sessions_.erase(std::string(session.id));
}

void Switchboard::end_all_sessions(Instant now, std::string_view reason) {
  while (!sessions_.empty()) {
    end_session(now, *sessions_.begin()->second, reason);
  }
}

void Switchboard::tend_sessions(Instant now) {
  static const auto heartbeat = std::make_shared<const std::string>("\n");
  const bool beats = now >= next_heartbeat_;
  next_heartbeat_ = beats ? now + limits::heartbeat : next_heartbeat_;
  std::vector<std::shared_ptr<Session>> expired;
  for (const auto& [id, session] : sessions_) {
    if (session->is_connected()) {
      session->last_seen = now;
      if (beats) {
        session->tell(heartbeat);
      }
    } else if (std::exchange(session->events, nullptr)) {
      release(now, *session);
    }
    if (now >= std::min(session->expires, session->last_seen + limits::session_idle)) {
      expired.push_back(session);
    }
  }
  for (const std::shared_ptr<Session>& session : expired) {
    end_session(now, *session, "expired");
  }
}

}  // namespace talkaround::web
