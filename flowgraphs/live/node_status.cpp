#include "flowgraphs/live/node_status.hpp"

#include <nlohmann/json.hpp>

#include "core/variants.hpp"
#include "flowgraphs/event_json.hpp"

namespace talkaround::flowgraphs {
namespace {

constexpr Duration margin_lifetime = 10s;

int number(NodeId id) { return static_cast<int>(id); }

}  // namespace

void NodeStatus::update(const NodeEvent& event) {
  const auto answer = [this](std::string_view outcome) {
    last_press = outcome;
    ++presses_answered;
  };
  const Overloaded on_floor{[this](const floor::StateChanged& changed) {
                              floor = changed.state;
                              talker = changed.talker;
                              route.reset();
                              is_ending_soon = false;
                            },
                            [&](const floor::Granted& granted) {
                              if (!granted.is_test) {
                                answer("granted");
                              }
                            },
                            [&](floor::Answer each) { answer(name_in(answer_names, each)); },
                            [this](const floor::Ended& ended) {
                              last_press =
                                  ended.is_test ? last_press : name_in(ending_names, ended.by);
                            },
                            [this](const floor::TimeWarning&) { is_ending_soon = true; }};
  std::visit(Overloaded{[&](const floor::Event& each) { std::visit(on_floor, each); },
                        [this](const BurstHeard& heard) {
                          margins_db[heard.sender] = heard.measurement.margin_db;
                          last_heard[heard.sender] = std::chrono::steady_clock::now();
                        },
                        [this](const BurstRejected& burst) { ++rejected[burst.reason]; },
                        [this](const FramePlayed& played) {
                          frames_played += static_cast<int>(!played.is_concealed);
                          route = played.spurt.origin == talker ? played.route : std::nullopt;
                        },
                        [](const auto&) {}},
             event);
}

void NodeStatus::forget_old_margins() {
  const auto oldest = std::chrono::steady_clock::now() - margin_lifetime;
  std::erase_if(margins_db, [&](const auto& each) { return last_heard.at(each.first) < oldest; });
}

std::string NodeStatus::line() const {
  std::string text(name_in(state_names, floor));
  if (floor == floor::State::listening) {
    text += fmt::format(" to #{}", number(talker));
  }
  if (route) {
    text += route->hops > 1 ? fmt::format(" via #{}", number(route->sender)) : " direct";
    text += fmt::format(" {:.1f} dB", route->value_db);
  }
  if (is_ending_soon) {
    text += ", TIME NEARLY UP";
  }
  if (floor != floor::State::talking && !last_press.empty() && last_press != "release") {
    text += fmt::format(" (last press: {})", last_press);
  }
  text += fmt::format(" | late {} overflow {}", radio.late_bursts, radio.overflows);
  for (const auto& [reason, count] : rejected) {
    text += fmt::format(" {} {}", name_in(rejection_names, reason), count);
  }
  text += margins_db.empty() ? " | nobody heard" : " | margins";
  for (const auto& [neighbour, margin_db] : margins_db) {
    text += fmt::format(" #{} {:.1f}", number(neighbour), margin_db);
  }
  return text;
}

std::string NodeStatus::json() const {
  using Json = nlohmann::ordered_json;
  Json status{{"format", status_format},
              {"name", name},
              {"id", number(id)},
              {"may_transmit", may_transmit},
              {"floor", name_in(state_names, floor)},
              {"talker", talker == NodeId::none ? Json() : Json(number(talker))},
              {"via", route && route->hops > 1 ? Json(number(route->sender)) : Json()},
              {"hops", route ? Json(route->hops) : Json()},
              {"relay_value_db", route ? Json(route->value_db) : Json()},
              {"ending_soon", is_ending_soon},
              {"last_press", last_press.empty() ? Json() : Json(last_press)},
              {"frames_played", frames_played},
              {"margins_db", Json::object()},
              {"rejected", Json::object()},
              {"late_bursts", radio.late_bursts},
              {"overflows", radio.overflows},
              {"underflows", radio.underflows},
              {"restarts", radio.restarts}};
  for (const auto& [neighbour, margin_db] : margins_db) {
    status["margins_db"][std::to_string(number(neighbour))] = margin_db;
  }
  for (const auto& [reason, count] : rejected) {
    status["rejected"][name_in(rejection_names, reason)] = count;
  }
  return status.dump();
}

}  // namespace talkaround::flowgraphs
