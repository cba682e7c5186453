#include "web/console.hpp"

#include <nlohmann/json.hpp>

#include "air/terrain.hpp"
#include "web/http.hpp"

namespace talkaround::web {
namespace {

constexpr Duration view_interval = 250ms;
constexpr double window_s = 30;
constexpr double furthest_m = 1e7;

Json in_tenths(const std::vector<float>& values) {
  Json list = Json::array();
  for (const float value : values) {
    list.push_back(rounded(value, 1));
  }
  return list;
}

Json json_of(const observe::Trace& trace) {
  Json symbols = Json::array();
  // In their own order they would spell out the burst, which may be another group's.
  std::vector<Sample> sorted = trace.symbols;
  std::ranges::sort(sorted, {}, [](Sample each) { return each.real(); });
  for (const Sample symbol : sorted) {
    symbols.push_back({rounded(symbol.real(), 2), rounded(symbol.imag(), 2)});
  }
  auto interferers = nlohmann::json::array();
  for (const auto& [offset_hz, width_hz, level_dbfs] : trace.interference.carriers) {
    interferers.push_back({{"offset_hz", rounded(offset_hz, 0)},
                           {"width_hz", rounded(width_hz, 0)},
                           {"level_dbfs", rounded(level_dbfs, 1)}});
  }
  return {{"span_hz", sample_rate_hz},
          {"interferers", interferers},
          {"impulses_per_s", rounded(trace.interference.impulses_per_s, 0)},
          {"mean_dbfs", in_tenths(trace.mean_dbfs)},
          {"peak_dbfs", in_tenths(trace.peak_dbfs)},
          {"symbols", symbols}};
}

}  // namespace

Console::Console(const Site& site) : site_(site) {
  std::map<std::set<std::string>, std::size_t> by_groups;
  for (const settings::User& user : site.web.users) {
    if (!site.has_console_for(user)) {
      continue;
    }
    const auto [found, is_new] =
        by_groups.try_emplace({user.groups.begin(), user.groups.end()}, audiences_.size());
    if (is_new) {
      audiences_.push_back(audience_for(user));
    }
    audience_of_[&user] = found->second;
  }
}

Console::Audience Console::audience_for(const settings::User& user) const {
  Audience audience{&user, {}, observe::Picture(*site_.profile, window_s), {}};
  for (std::size_t index = 0; index < site_.receivers.size(); ++index) {
    const Site::Receiver& receiver = site_.receivers[index];
    if (!receiver.is_shown_to(user)) {
      continue;
    }
    audience.receivers.push_back(index);
    const std::string& group = *std::ranges::find_if(
        receiver.groups, [&](const auto& each) { return user.may_use(each); });
    const bool is_named = !receiver.is_control && group != settings::web_name_of("");
    audience.picture.node(receiver.name) = {
        .group = is_named ? group : "", .is_control = receiver.is_control, .is_remote = false};
  }
  return audience;
}

std::size_t Console::receiver_named(const Session& session, const std::string& name) const {
  const auto found = std::ranges::find(site_.receivers, name, &Site::Receiver::name);
  if (found == site_.receivers.end() || !found->is_shown_to(session.user)) {
    throw Refusal(404, "there is no node \"{}\" here", name);
  }
  return found - site_.receivers.begin();
}

void Console::watch(Session& session, const std::string& receiver) const {
  const auto audience = audience_of_.find(&session.user);
  if (audience == audience_of_.end()) {
    throw Refusal(403, "this user has no console");
  }
  session.watched = receiver.empty() ? audiences_[audience->second].receivers.front()
                                     : receiver_named(session, receiver);
}

bool Console::may_steer(const Session& session) const {
  return session.user.console == settings::ConsoleRight::steer && site_.stage != nullptr;
}

std::size_t Console::steered_node(const Session& session, const std::string& name) const {
  if (!may_steer(session)) {
    throw Refusal(403, "only a user with console = \"steer\" can change a scenario");
  }
  return receiver_named(session, name);
}

void Console::move(const Session& session, const std::string& node, double x_m, double y_m) {
  const std::size_t index = steered_node(session, node);
  if (!site_.scenario->world.sites[index].track || !(std::hypot(x_m, y_m) <= furthest_m)) {
    throw Refusal(409, "only a node with a position can be moved, by at most {:g} m", furthest_m);
  }
  if (const auto& terrain = site_.scenario->world.propagation.terrain) {
    if (const std::optional<std::string> objection = terrain->objection_to({x_m, y_m})) {
      throw Refusal(409, "{} at {}", node, *objection);
    }
  }
  site_.stage->moves.post({index, {x_m, y_m}});
  moved_[index] = {x_m, y_m};
}

void Console::switch_power(const Session& session, const std::string& node, bool is_on) const {
  site_.receivers[steered_node(session, node)].tap->power.post(is_on);
}

void Console::gather(std::size_t receiver) {
  const Site::Receiver& node = site_.receivers[receiver];
  node.tap->lines.collect([&](const std::string& line) {
    const Json event = Json::parse(line);
    const std::optional<std::string> group =
        event.contains("group") ? std::optional(settings::web_name_of(event.at("group")))
                                : std::nullopt;
    for (Audience& audience : audiences_) {
      if (group ? audience.user->may_use(*group) : node.is_shown_to(*audience.user)) {
        audience.picture.add(event);
      } else {
        audience.picture.pass_time(event.at("t_s"));
      }
    }
  });
  // A survey goes under its node's first key.
  node.tap->survey_rows.collect([&](const survey::SurveyRow& row) {
    for (Audience& audience : audiences_) {
      if (audience.user->may_use(node.groups.front())) {
        audience.survey.add(row);
      }
    }
  });
  node.tap->scope.traces.collect([&](const observe::Trace& trace) { traces_[receiver] = trace; });
}

Json Console::view_from(Audience& audience, std::size_t receiver) {
  std::vector<std::string> names;
  for (const std::size_t index : audience.receivers) {
    names.push_back(site_.receivers[index].name);
    if (site_.scenario == nullptr) {
      continue;
    }
    if (const auto& track = site_.scenario->world.sites[index].track) {
      audience.picture.node(names.back()).position =
          moved_.contains(index) ? moved_.at(index) : track->at(audience.picture.time_s());
    }
  }
  Json survey = audience.survey.json();
  for (Json& link : survey) {
    for (const std::string end : {"node", "peer"}) {
      if (const auto named = site_.node_names.find(link.at(end)); named != site_.node_names.end()) {
        link[end + "_name"] = named->second;
      }
    }
  }
  return {{"picture", audience.picture.json()},         {"survey", survey},
          {"is_emulated", site_.is_emulated},           {"receivers", names},
          {"receiver", site_.receivers[receiver].name}, {"trace", json_of(traces_[receiver])}};
}

void Console::handle_tick(Instant now, const Switchboard& switchboard) {
  for (std::size_t index = 0; index < site_.receivers.size(); ++index) {
    gather(index);
  }
  if (now < next_view_) {
    return;
  }
  next_view_ = now + view_interval;
  std::set<std::size_t> watched;
  std::map<std::tuple<std::size_t, std::size_t, bool>, Payload> views;
  for (const auto& [id, session] : switchboard.sessions()) {
    if (!session->watched || !session->is_connected()) {
      continue;
    }
    watched.insert(*session->watched);
    // Speech comes first, so a client that is behind misses a view.
    if (!session->events->is_behind()) {
      const std::size_t audience = audience_of_.at(&session->user);
      Payload& view = views[{audience, *session->watched, may_steer(*session)}];
      if (!view) {
        Json fields = view_from(audiences_[audience], *session->watched);
        fields["may_steer"] = may_steer(*session);
        view = make_event("console", std::move(fields));
      }
      session->tell(view);
    }
  }
  for (std::size_t index = 0; index < site_.receivers.size(); ++index) {
    site_.receivers[index].tap->scope.is_watched = watched.contains(index);
  }
}

}  // namespace talkaround::web
