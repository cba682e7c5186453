#include "bench/team_worlds.hpp"

#include <fmt/core.h>

#include "bench/field_networks.hpp"
#include "bench/sketch.hpp"
#include "bench/worlds.hpp"
#include "core/files.hpp"
#include "core/scratch_folder.hpp"
#include "experiment/report/run_scenario.hpp"

namespace talkaround::bench {
namespace {

Script team_of(int seed, bool is_chain, std::vector<std::string>& overrides) {
  overrides.insert(overrides.begin(), {"engine=bursts", "log_signalling=false"});
  if (is_chain) {
    overrides.emplace_back("relay.max_hops=15");
    return Script::chain(field_nodes - 1);
  }
  overrides.insert(overrides.begin(), {"channel.fading=rayleigh", "channel.speed_kmh=5"});
  Random random = Random(seed).fork("field");
  return field_links(random);
}

constexpr double talk_until_s = 361;

Script script_of(const TeamWorld& world, int seed, std::optional<double> position_every_s,
                 std::vector<std::string>& overrides) {
  Script script = team_of(seed, world.is_chain, overrides);
  // So that only the listed links count.
  overrides.emplace_back("propagation.transmit_power_dbm=-60");
  for (int node = 0; node < field_nodes; ++node) {
    script.nodes[node] = fmt::format(
        "{{name = 'n{}', position_m = [{}, 0]{}}}", node, 100 * node,
        position_every_s ? fmt::format(", position_every_s = {}", *position_every_s) : "");
  }
  Random random = Random(seed).fork("talkers");
  const double cycle_s = world.press_s + world.pause_s;
  for (int turn = 0; 1 + turn * cycle_s + world.press_s <= talk_until_s; ++turn) {
    script.talk(random.integer(0, field_nodes - 1), 1 + turn * cycle_s, world.press_s);
  }
  return script;
}

/// The handler gets the events of these kinds.
experiment::Report run_watching(const experiment::Scenario& scenario,
                                const std::vector<std::string>& kinds,
                                const observe::EventHandler& on_event) {
  const ScratchFolder folder;
  experiment::Report report =
      run_scenario(scenario, experiment::ResultFolder::claim(folder.path(), scenario, false), {});
  observe::EventParser parser;
  std::ifstream lines = open_input(folder.path() / "events.jsonl");
  for (std::string line; std::getline(lines, line);) {
    for (const std::string& kind : kinds) {
      if (line.find(R"("event":")" + kind + '"') != std::string::npos) {
        on_event(parser.parse(line));
      }
    }
  }
  return report;
}

}  // namespace

double TeamWorld::whole_percent(int seed, std::optional<double> position_every_s,
                                std::vector<std::string> overrides) const {
  const Script script = script_of(*this, seed, position_every_s, overrides);
  return World{name, World::Figure::whole_percent}.score(
      script.run(seed, talk_until_s + 2, overrides));
}

double TeamWorld::reach_percent(int seed, std::vector<std::string> overrides) const {
  const Script script = script_of(*this, seed, 60, overrides);
  int made = 0;
  int heard = 0;
  run_watching(
      script.scenario(seed, talk_until_s + 2, overrides), {"position"},
      [&](const observe::Event& event) { ++(event.text("from") == event.node ? made : heard); });
  return 100.0 * heard / (made * (field_nodes - 1));
}

std::span<const TeamWorld> team_worlds() {
  static constexpr std::array<TeamWorld, 5> all{{{"short", false, field_press_s, 1.5},
                                                 {"sparse", false, field_press_s, 9.5},
                                                 {"rapid", false, 0.5, 0.2},
                                                 {"long", false, 28, 2},
                                                 {"row", true, 10, 2}}};
  return all;
}

WithdrawalTrial try_withdrawal(int seed, bool withdraws, std::vector<std::string> overrides) {
  constexpr double withdrawn_s = 5;
  constexpr double duration_s = 60;
  Script script = team_of(seed, false, overrides);
  script.talk(2, 1, duration_s - 3);
  if (withdraws) {
    script.events.push_back(
        fmt::format("{{at_s = {}, node = 'n0', do = 'withdraw', of = 'n1'}}", withdrawn_s));
  }
  WithdrawalTrial trial{};
  std::set<std::string> holders;
  const auto note = [&](const observe::Event& event) {
    if (event.kind == "played" && event.node == "n1") {
      trial.shut_out_s = event.time_s - withdrawn_s;
    } else if (event.has("key_fingerprint") && holders.insert(event.node).second) {
      trial.spread_s = event.time_s - withdrawn_s;
    }
  };
  const experiment::Report report =
      run_watching(script.scenario(seed, duration_s, overrides), {"played", "withdrawal"}, note);
  trial.spread_s = std::ssize(holders) == field_nodes - 1 ? trial.spread_s : never;
  for (const experiment::ListenerReport& listener : report.spurts.at(0).listeners) {
    if (listener.name != "n1") {
      trial.heard_percent += heard_percent(report.spurts[0], listener.name) / (field_nodes - 2);
    }
  }
  return trial;
}

}  // namespace talkaround::bench
