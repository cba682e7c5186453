#include "bench/worlds.hpp"

#include <fmt/core.h>

#include <numeric>
#include <utility>

#include "bench/field_networks.hpp"

namespace talkaround::bench {
namespace {

using experiment::Report;
using experiment::SpurtReport;
using Overrides = std::vector<std::string>;

constexpr int chain_hops = 8;
// Presses that are closer together than this are one race.
constexpr double race_s = 0.05;
constexpr double event_s = 5;
constexpr std::string_view usual_text = "Two of us are at the hut, and are well";

const Overrides on_foot{"channel.fading=rayleigh", "channel.speed_kmh=5"};

std::vector<int> in_any_order(const Script& script, Random& random) {
  std::vector<int> nodes(script.nodes.size());
  std::iota(nodes.begin(), nodes.end(), 0);
  for (int last = static_cast<int>(nodes.size()) - 1; last > 0; --last) {
    std::swap(nodes[last], nodes[random.integer(0, last)]);
  }
  return nodes;
}

Report run_in(const Script& script, int seed, double duration_s, Overrides channel,
              const Overrides& overrides) {
  channel.insert(channel.end(), {"engine=bursts", "log_signalling=false", "write_audio=false"});
  channel.insert(channel.end(), overrides.begin(), overrides.end());
  return script.run(seed, duration_s, channel);
}

struct Turns {
  int count = 5;
  double press_s = field_press_s;
  double pause_s = 1.5;

  Report run(Script script, int seed, const Overrides& channel, const Overrides& overrides) const {
    Random random = Random(seed).fork("turns");
    const std::vector<int> order = in_any_order(script, random);
    for (int turn = 0; turn < count; ++turn) {
      script.talk(order[turn], 1 + turn * (press_s + pause_s), press_s);
    }
    return run_in(script, seed, 3 + count * (press_s + pause_s), channel, overrides);
  }
};

Script field_of(int seed) {
  Random random = Random(seed).fork("field");
  return field_links(random);
}

Report run_convoy(int seed, const Overrides& overrides) {
  Script cars(0);
  for (int car = 0; car < 10; ++car) {
    cars.nodes.push_back(fmt::format(
        "{{name = 'n{}', position_m = [{}, 0], waypoints_m = [[50000, 0]], speed_kmh = 80}}", car,
        400 * car));
  }
  return Turns().run(cars, seed,
                     {"channel.fading=rayleigh", "channel.speed_kmh=80",
                      "propagation.transmit_power_dbm=7.5", "propagation.shadowing_db=6"},
                     overrides);
}

Report run_races(int seed, const Overrides& overrides) {
  Script script = field_of(seed);
  Random random = Random(seed).fork("races");
  for (int race = 0; race < 5; ++race) {
    const std::vector<int> nodes = in_any_order(script, random);
    for (const int node : {nodes[0], nodes[1]}) {
      script.talk(node, 1 + 5 * race + random.uniform(0, race_s), field_press_s);
    }
  }
  return run_in(script, seed, 26, on_foot, overrides);
}

/// `event` is the keys of what another node does.
Report run_during_call(Script script, int seed, std::string_view event, double duration_s,
                       const Overrides& channel, const Overrides& overrides) {
  Random random = Random(seed).fork("emergency");
  const std::vector<int> nodes = in_any_order(script, random);
  script.talk(nodes[0], 1, duration_s - 1);
  script.events.push_back(fmt::format("{{at_s = {}, node = 'n{}', {}}}", event_s, nodes[1], event));
  return run_in(script, seed, duration_s, channel, overrides);
}

Report run_roll_call(int seed, const Overrides& overrides) {
  Script script = field_of(seed);
  for (int node = 0; node < field_nodes; ++node) {
    script.events.push_back(fmt::format("{{at_s = {}, node = 'n{}', do = 'text', text = '{} {}'}}",
                                        event_s, node, node, usual_text));
  }
  return run_in(script, seed, 125, on_foot, overrides);
}

double last_arrival_s(const auto& sent) {
  double last_s = 0;
  for (const auto& each : sent) {
    last_s = each.missing.empty() ? last_s : never;
    for (const auto& [name, recipient] : each.recipients) {
      last_s =
          std::max(last_s, std::optional<double>(recipient.received_s).value_or(never) - event_s);
    }
  }
  return last_s;
}

/// Of the nodes that did not press, how many there are and how many heard a spurt whole.
std::pair<int, int> whole_of(std::span<const SpurtReport> race) {
  std::pair counts(0, 0);
  for (const experiment::ListenerReport& listener : race.front().listeners) {
    if (std::ranges::count(race, listener.name, &SpurtReport::talker) == 0) {
      ++counts.first;
      counts.second += static_cast<int>(std::ranges::any_of(race, [&](const SpurtReport& each) {
        return each.ended_by == "release" &&
               each.is_whole(*std::ranges::find(each.listeners, listener.name,
                                                &experiment::ListenerReport::name));
      }));
    }
  }
  return counts;
}

}  // namespace

double World::score(const Report& report) const {
  if (figure == Figure::access_s) {
    return report.spurts.at(1).access_ms.value_or(never) / 1e3;
  }
  if (figure == Figure::arrival_s) {
    return std::max(last_arrival_s(report.messages), last_arrival_s(report.alerts));
  }
  int listeners = 0;
  int whole = 0;
  for (auto first = report.spurts.begin(); first != report.spurts.end();) {
    const auto end = std::find_if(first, report.spurts.end(), [&](const SpurtReport& each) {
      return each.pressed_s > first->pressed_s + race_s;
    });
    const auto [all, heard] = whole_of({std::exchange(first, end), end});
    listeners += all;
    whole += heard;
  }
  return 100.0 * whole / listeners;
}

std::span<const World> worlds() {
  using enum World::Figure;
  static const std::vector<World> all{
      {"field", whole_percent,
       [](int seed, const Overrides& overrides) {
         return Turns().run(field_of(seed), seed, on_foot, overrides);
       }},
      {"town", whole_percent,
       [](int seed, const Overrides& overrides) {
         return Turns().run(field_of(seed), seed,
                            {"channel.fading=typical-urban", "channel.speed_kmh=50"}, overrides);
       }},
      {"convoy", whole_percent, run_convoy},
      {"exchange", whole_percent,
       [](int seed, const Overrides& overrides) {
         return Turns{field_nodes, 0.5, 0.2}.run(field_of(seed), seed, on_foot, overrides);
       }},
      {"chain", whole_percent,
       [](int seed, const Overrides& overrides) {
         return Turns{3, 10}.run(Script::chain(chain_hops), seed, {}, overrides);
       }},
      {"race", whole_percent, run_races},
      {"emergency", access_s,
       [](int seed, const Overrides& overrides) {
         return run_during_call(Script::chain(chain_hops), seed,
                                "do = 'talk', for_s = 9, emergency = true", 15, {}, overrides);
       }},
      {"alert", arrival_s,
       [](int seed, const Overrides& overrides) {
         return run_during_call(Script::chain(chain_hops), seed,
                                "do = 'alert', latitude_deg = 46.5, longitude_deg = 7.2", 25, {},
                                overrides);
       }},
      {"text", arrival_s,
       [](int seed, const Overrides& overrides) {
         return run_during_call(field_of(seed), seed,
                                fmt::format("do = 'text', text = '{}'", usual_text), 25, on_foot,
                                overrides);
       }},
      {"roll-call", arrival_s, run_roll_call}};
  return all;
}

}  // namespace talkaround::bench
