// The switchboard's presses, speech and notes.
#include "web/switchboard.hpp"

#include <bit>
#include <nlohmann/json.hpp>

#include "core/variants.hpp"
#include "observe/event_json.hpp"
#include "web/http.hpp"

namespace talkaround::web {
namespace {

namespace wire = flowgraphs::wire;
using Stage = Press::Stage;

static_assert(std::endian::native == std::endian::little, "speech is little-endian on the wire");

constexpr Duration tending_interval = 100ms;
constexpr Duration roll_call_interval = 500ms;
// A client needs about this long to hear of a spurt and ask for its speech.
constexpr Duration beginning_kept = 1s;
// A node that has not answered by then is not running.
constexpr Duration longest_wait_for_node = 10s;
constexpr Duration longest_playout = 250ms;
constexpr std::size_t most_downloads_a_session = 2;

void require_radio(const wire::Wire* wire) {
  if (wire != nullptr && wire->is_radio_down) {
    throw Refusal(503, "this node's radio is down");
  }
}

}  // namespace

Switchboard::Switchboard(const Site& site, Instant now)
    : site_(site),
      local_floors_(site.floor, site.groups.size()),
      channels_(site.groups.size()),
      post_office_(site),
      alert_desk_(site, sessions_, now) {
  for (const settings::User& user : site.web.users) {
    // A little over real time allows for the talker's clock.
    speech_allowances_.try_emplace(user.id, 1.01, to_seconds(limits::speech_lead));
  }
  for (int group = 0; group < std::ssize(site.groups); ++group) {
    attendances_.emplace_back(site, group);
  }
}

void Switchboard::request(Instant now, int group, NodeId user,
                          decltype(wire::Request::content) content) {
  if (const Site::Group& route = site_.groups[group]; route.wire != nullptr) {
    route.wire->requests.post({route.place, user, std::move(content)});
  } else {
    local_floors_.handle_request(now, {group, user, std::move(content)});
  }
}

std::shared_ptr<Press> Switchboard::press(Instant now, Session& session, int group,
                                          bool is_emergency) {
  std::deque<Line>& line = lines_[session.user.id];
  if (!site_.may_transmit) {
    throw Refusal(403, "this node was started without --transmit");
  }
  require_radio(site_.groups[group].wire);
  if (!line.empty() && line.back().press->is_held()) {
    throw Refusal(409, "this user is already asking for a floor, or has one");
  }
  auto press = std::make_shared<Press>(
      Press{.group = group,
            .priority = is_emergency ? mac::Priority::emergency : session.user.priority,
            .last_active = now});
  session.press = press;
  line.push_back({sessions_.at(session.id), press});
  if (line.size() == 1) {
    request(now, group, session.user.id, wire::Press{press->priority});
    collect_local_reports(now);
  }
  return press;
}

void Switchboard::speak(Instant now, Session& session, std::string_view bytes) {
  if (bytes.size() % 2 != 0) {
    throw Refusal(400, "speech must be a whole number of 16-bit samples");
  }
  if (!session.press || session.press->stage != Stage::granted || bytes.empty()) {
    return;
  }
  voice::Pcm pcm(bytes.size() / 2);
  // A tiny item costs as much as a short one, so that its listeners cannot be flooded.
  const double seconds = std::max(static_cast<double>(pcm.size()) / site_.rate_hz, 0.005);
  if (!speech_allowances_.at(session.user.id).take(now, seconds)) {
    throw Refusal(429, "speech is coming faster than real time");
  }
  std::memcpy(pcm.data(), bytes.data(), bytes.size());
  session.press->last_active = now;
  request(now, session.press->group, session.user.id, wire::Speech{std::move(pcm)});
  collect_local_reports(now);
}

void Switchboard::release(Instant now, Session& session) {
  if (!session.press || !session.press->is_held()) {
    return;
  }
  Press& press = *session.press;
  std::deque<Line>& line = lines_.at(session.user.id);
  press.stage = Stage::releasing;
  press.last_active = now;
  if (line.size() > 1) {
    close_press(line.back(), Stage::ended, "release");
    line.pop_back();
  } else {
    request(now, press.group, session.user.id, wire::Release());
    collect_local_reports(now);
  }
}

void Switchboard::listen(Session& session, int group, std::shared_ptr<Outlet> outlet, bool waits) {
  Channel& channel = channels_[group];
  if (!waits && channel.talker == NodeId::none) {
    outlet->close();
    return;
  }
  if (channel.downloads.count(&session) == most_downloads_a_session) {
    channel.downloads.extract(channel.downloads.lower_bound(&session)).mapped()->close();
  }
  for (const Payload& speech : channel.beginning) {
    outlet->send(speech, true);
  }
  channel.downloads.emplace(&session, std::move(outlet));
}

std::vector<const settings::User*> Switchboard::users_in(int group) const {
  std::vector<const settings::User*> users;
  for (const settings::User& user : site_.web.users) {
    if (user.may_use(site_.groups[group].name)) {
      users.push_back(&user);
    }
  }
  return users;
}

std::int64_t Switchboard::send_note(Instant now, Session& session, int group, const std::string& to,
                                    const mac::Note& note, const std::string& key) {
  if (const std::optional<std::int64_t> earlier = post_office_.number_of(session.user, key)) {
    return *earlier;
  }
  const Site::Group& route = site_.groups[group];
  const Attendance::Addressee addressee = to.empty()
                                              ? Attendance::Addressee{NodeId::none, "", false}
                                              : attendances_[group].addressee(to);
  if (addressee.is_user && addressee.id == session.user.id) {
    throw Refusal(400, "a message cannot go to its own sender");
  }
  if (!to.empty() && !addressee.is_user && addressee.id == route.node) {
    throw Refusal(400, "\"{}\" is the radio that sends your messages, so it cannot receive one",
                  to);
  }
  if (!to.empty() && !addressee.is_user && !site_.has_radios(group)) {
    throw Refusal(404, "there is no user \"{}\", and no radio can be written to", to);
  }
  PostOffice::Addressees addressees{users_in(group)};
  std::erase_if(addressees.users, [&](const settings::User* user) {
    return user == &session.user ||
           !(to.empty() || (addressee.is_user && user->id == addressee.id));
  });
  if (site_.has_radios(group) && !addressee.is_user) {
    require_radio(route.wire);
    addressees.radios = to.empty() ? route.other_radios() : std::vector{addressee.id};
  }
  if (!session.message_allowance.take(now)) {
    throw Refusal(429, "too many messages");
  }
  const std::int64_t number =
      post_office_.post(now, {group, session.user.name, addressee.name, note, now, key},
                        sessions_.at(session.id), addressees, channels_[group].attached);
  if (addressees.radios) {
    request(now, group, session.user.id, wire::Send{number, addressee.id, note, session.user.name});
  }
  return number;
}

void Switchboard::handle_note(Instant now, int group, NodeId radio,
                              const wire::Received& received) {
  post_office_.post(
      now,
      {group, received.author.empty() ? site_.name_of(radio) : received.author,
       received.destination == NodeId::none ? "" : site_.name_of(received.destination),
       received.note, now - from_seconds(received.age_s)},
      nullptr, {users_in(group)}, channels_[group].attached);
}

void Switchboard::handle_tick(Instant now) {
  for (const Site::Group& route : site_.groups) {
    if (route.wire != nullptr && route.place == 0) {
      const auto first = static_cast<int>(&route - site_.groups.data());
      route.wire->reports.collect(
          [&](const wire::Report& report) { handle_report(now, first + report.group, report); });
    }
  }
  local_floors_.handle_tick(now);
  collect_local_reports(now);
  if (now >= next_roll_call_) {
    next_roll_call_ = now + roll_call_interval;
    for (std::size_t group = 0; group < channels_.size(); ++group) {
      attendances_[group].tell(now, channels_[group].attached);
    }
  }
  if (now >= next_tending_) {
    next_tending_ = now + tending_interval;
    tend_sessions(now);
    tend_presses(now);
    alert_desk_.tend(now);
    post_office_.tend(now);
    for (Channel& channel : channels_) {
      if (now - channel.began > longest_playout) {
        channel.end_downloads();
      }
    }
  }
}

void Switchboard::collect_local_reports(Instant now) {
  while (const std::optional<wire::Report> report = local_floors_.poll_report()) {
    handle_report(now, report->group, *report);
  }
}

void Switchboard::tend_presses(Instant now) {
  for (auto& [user, line] : lines_) {
    if (line.empty()) {
      continue;
    }
    const auto [session, press] = line.front();
    const Duration idle = now - press->last_active;
    if (press->stage == Stage::granted && idle > limits::speech_pause) {
      press->reason = "no-speech";
      release(now, *session);
    } else if ((press->stage == Stage::asking || press->stage == Stage::releasing) &&
               idle > longest_wait_for_node + site_.floor.grace) {
      request(now, press->group, user, wire::Release());
      finish_press(now, user, Stage::rejected, "no-answer");
    }
  }
}

void Switchboard::handle_report(Instant now, int group, const wire::Report& report) {
  const Overloaded handle{
      [&](const wire::Talker& talker) { change_talker(now, group, report.node, talker); },
      [&](wire::Sighting sighting) {
        attendances_[group].handle_sighting(now, report.node, sighting);
      },
      [&](messaging::AlertState state) {
        state.group = group;
        alert_desk_.handle_node_record(now, std::move(state));
      },
      [&](messaging::PositionReport position) {
        position.group = group;
        position_desk_.handle_report(now, position, channels_[group].attached);
      },
      [&](const wire::Speech& speech) { pass_on_speech(now, group, report.node, speech.pcm); },
      [&](const wire::Received& received) { handle_note(now, group, report.node, received); },
      [&](const wire::Delivered& delivered) {
        post_office_.handle_progress(delivered.token, delivered.progress);
      },
      [&](const auto&) { handle_answer(now, report); }};
  std::visit(handle, report.content);
}

void Switchboard::handle_answer(Instant now, const wire::Report& report) {
  const std::deque<Line>& line = lines_[report.node];
  if (line.empty()) {
    return;
  }
  const Session& session = *line.front().session;
  Press& press = *line.front().press;
  const auto advance = [&](Stage stage, std::string_view type, Json fields) {
    if (press.is_held()) {
      press.stage = stage;
      press.last_active = now;
      fields["group"] = site_.groups[press.group].name;
      session.tell(make_event(type, std::move(fields)));
    }
  };
  const Overloaded handle{
      [&](const wire::Granted&) { advance(Stage::granted, "granted", {}); },
      [&](const wire::Queued& queued) {
        advance(Stage::queued, "queued",
                {{"position", queued.position > 0 ? Json(queued.position) : Json()}});
      },
      [&](const wire::Interrupted& interrupted) {
        press.is_interrupted = true;
        advance(press.stage, "interrupt", {{"grace_ms", interrupted.grace_ms}});
      },
      [&](const wire::Rejected& rejected) {
        finish_press(now, report.node, Stage::rejected, rejected.reason);
      },
      [&](const wire::Released& released) {
        // In direct mode there is no grace time, and so no word before the end.
        if (released.by != floor::Ending::release && !press.is_interrupted) {
          advance(press.stage, "interrupt", {{"grace_ms", 0}});
        }
        finish_press(now, report.node, Stage::ended, name_in(observe::ending_names, released.by));
      },
      [](const auto&) {}};
  std::visit(handle, report.content);
}

void Switchboard::close_press(const Line& line, Stage stage, std::string_view reason) const {
  Press& press = *line.press;
  press.stage = stage;
  press.reason = press.reason.empty() ? reason : press.reason;
  line.session->tell(
      make_event(stage == Stage::ended ? "released" : "rejected",
                 {{"group", site_.groups[press.group].name}, {"reason", press.reason}}));
}

void Switchboard::finish_press(Instant now, NodeId user, Stage stage, std::string_view reason) {
  std::deque<Line>& line = lines_.at(user);
  close_press(line.front(), stage, reason);
  line.pop_front();
  if (!line.empty()) {
    request(now, line.front().press->group, user, wire::Press{line.front().press->priority});
  }
}

// Empty for the talker's own session, whose key is down already.
std::string_view Switchboard::forecast(const Session& session, int group,
                                       mac::Priority priority) const {
  const Channel& channel = channels_[group];
  if (channel.talker == session.user.id) {
    const auto line = lines_.find(session.user.id);
    const bool is_elsewhere = line != lines_.end() && !line->second.empty() &&
                              line->second.front().session.get() != &session;
    return is_elsewhere ? "refuse" : "";
  }
  if (!site_.may_transmit) {
    return "refuse";
  }
  if (channel.rank.yields_to(priority)) {
    return "interrupt";
  }
  return site_.groups[group].queues ? "queue" : "refuse";
}

void Switchboard::tell_talker(int group, const std::set<Session*>& sessions) const {
  const Channel& channel = channels_[group];
  const std::string& name = site_.groups[group].name;
  const auto or_null = [](std::string_view word) { return word.empty() ? Json() : Json(word); };
  std::map<std::pair<std::string_view, std::string_view>, Payload> events;
  for (const Session* session : sessions) {
    const std::string_view press = forecast(*session, group, session->user.priority);
    const std::string_view emergency_press = forecast(*session, group, mac::Priority::emergency);
    Payload& event = events[{press, emergency_press}];
    if (!event) {
      event = channel.talker == NodeId::none
                  ? make_event("idle", {{"group", name}})
                  : make_event("taken", {{"group", name},
                                         {"talker", site_.name_of(channel.talker)},
                                         {"emergency", channel.rank.is_emergency()},
                                         {"press", or_null(press)},
                                         {"emergency_press", or_null(emergency_press)}});
    }
    session->tell(event);
  }
}

void Switchboard::change_talker(Instant now, int group, NodeId talker, wire::Talker rank) {
  Channel& channel = channels_[group];
  const NodeId before = std::exchange(channel.talker, talker);
  if (std::exchange(channel.rank, rank) != rank || before != talker) {
    tell_talker(group, channel.attached);
  }
  if (before == talker) {
    return;
  }
  channel.end_downloads();
  channel.last_talker = before;
  if (before != NodeId::none) {
    std::swap(channel.downloads, channel.ending_downloads);
  }
  if (site_.groups[group].wire == nullptr) {
    channel.end_downloads();
  }
  channel.began = now;
  channel.beginning.clear();
}

void Switchboard::pass_on_speech(Instant now, int group, NodeId talker, const voice::Pcm& pcm) {
  Channel& channel = channels_[group];
  const auto bare = std::make_shared<const std::string>(reinterpret_cast<const char*>(pcm.data()),
                                                        2 * pcm.size());
  const auto labelled = std::make_shared<const std::string>(
      std::string{static_cast<char>(group & 0xff), static_cast<char>(group >> 8)} + *bare);
  // Nobody hears their own speech, except in another of their sessions.
  const auto hears = [&](const Session* session) {
    return session->user.id != talker || !session->press || session->press->group != group ||
           session->press->last_active + limits::speech_pause < now;
  };
  for (const Session* session : channel.attached) {
    if (session->has_websocket && session->events && hears(session)) {
      session->events->send(labelled, true);
    }
  }
  const bool has_floor = channel.talker == talker;
  if (has_floor || channel.last_talker == talker) {
    for (const auto& [session, outlet] : has_floor ? channel.downloads : channel.ending_downloads) {
      outlet->send(bare, true);
    }
  }
  if (!has_floor) {
    return;
  }
  if (now - channel.began < beginning_kept) {
    channel.beginning.push_back(bare);
  } else {
    channel.beginning.clear();
  }
}

}  // namespace talkaround::web
