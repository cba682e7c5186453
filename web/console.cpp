#include "web/console.hpp"

#include <nlohmann/json.hpp>

#include "air/terrain.hpp"
#include "web/http.hpp"

namespace talkaround::web {
namespace {

constexpr Duration view_interval = 250ms;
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
  for (const Sample symbol : trace.symbols) {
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

std::size_t Console::receiver_named(const std::string& name) const {
  const auto found = std::ranges::find(site_.receivers, name, &Site::Receiver::name);
  if (found == site_.receivers.end()) {
    throw Refusal(404, "there is no node \"{}\" here", name);
  }
  return found - site_.receivers.begin();
}

void Console::watch(Session& session, const std::string& receiver) const {
  if (session.user.console == settings::ConsoleRight::none || !picture_) {
    throw Refusal(403, "this user has no console");
  }
  session.watched = receiver.empty() ? 0 : receiver_named(receiver);
}

bool Console::may_steer(const Session& session) const {
  return session.user.console == settings::ConsoleRight::steer && site_.stage != nullptr;
}

std::size_t Console::steered_node(const Session& session, const std::string& name) const {
  if (!may_steer(session)) {
    throw Refusal(403, "only a user with console = \"steer\" can change a scenario");
  }
  return receiver_named(name);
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
  moved_.insert(index);
  picture_->node(node).position = {x_m, y_m};
}

void Console::switch_power(const Session& session, const std::string& node, bool is_on) const {
  site_.receivers[steered_node(session, node)].tap->power.post(is_on);
}

void Console::gather() {
  for (std::size_t index = 0; index < site_.receivers.size(); ++index) {
    live::Tap& tap = *site_.receivers[index].tap;
    tap.lines.collect([this](const std::string& line) { picture_->add(Json::parse(line)); });
    tap.survey_rows.collect([this](const survey::SurveyRow& row) { survey_.add(row); });
    tap.scope.traces.collect([&](const observe::Trace& trace) { traces_[index] = trace; });
  }
}

Json Console::view_from(std::size_t receiver) {
  for (std::size_t index = 0; site_.scenario != nullptr && index < site_.receivers.size();
       ++index) {
    const auto& track = site_.scenario->world.sites[index].track;
    if (track && !moved_.contains(index)) {
      picture_->node(site_.receivers[index].name).position = track->at(picture_->time_s());
    }
  }
  std::vector<std::string> names(site_.receivers.size());
  std::ranges::transform(site_.receivers, names.begin(), &Site::Receiver::name);
  Json survey = survey_.json();
  for (Json& link : survey) {
    for (const std::string end : {"node", "peer"}) {
      if (const auto named = site_.node_names.find(link.at(end)); named != site_.node_names.end()) {
        link[end + "_name"] = named->second;
      }
    }
  }
  return {{"picture", picture_->json()},      {"survey", survey},
          {"is_emulated", site_.is_emulated}, {"receivers", names},
          {"receiver", names[receiver]},      {"trace", json_of(traces_[receiver])}};
}

void Console::handle_tick(Instant now, const Switchboard& switchboard) {
  gather();
  if (now < next_view_) {
    return;
  }
  next_view_ = now + view_interval;
  std::set<std::size_t> watched;
  std::map<std::pair<std::size_t, bool>, Payload> views;
  for (const auto& [id, session] : switchboard.sessions()) {
    if (!session->watched || !session->is_connected()) {
      continue;
    }
    watched.insert(*session->watched);
    // Speech comes first, so a client that is behind misses a view.
    if (!session->events->is_behind()) {
      Payload& view = views[{*session->watched, may_steer(*session)}];
      if (!view) {
        Json fields = view_from(*session->watched);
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
