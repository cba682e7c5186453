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

}  // namespace

double TeamWorld::whole_percent(int seed, std::optional<double> position_every_s,
                                std::vector<std::string> overrides) const {
  constexpr double talk_until_s = 121;
  Script script = team_of(seed, is_chain, overrides);
  // So that only the listed links count.
  overrides.emplace_back("propagation.transmit_power_dbm=-60");
  for (int node = 0; node < field_nodes; ++node) {
    script.nodes[node] = fmt::format(
        "{{name = 'n{}', position_m = [{}, 0]{}}}", node, 100 * node,
        position_every_s ? fmt::format(", position_every_s = {}", *position_every_s) : "");
  }
  Random random = Random(seed).fork("talkers");
  for (int turn = 0; 1 + turn * (press_s + pause_s) + press_s <= talk_until_s; ++turn) {
    script.talk(random.integer(0, field_nodes - 1), 1 + turn * (press_s + pause_s), press_s);
  }
  return World{name, World::Figure::whole_percent}.score(
      script.run(seed, talk_until_s + 2, overrides));
}

std::span<const TeamWorld> team_worlds() {
  static constexpr std::array<TeamWorld, 4> all{{{"short", false, field_press_s, 1.5},
                                                 {"sparse", false, field_press_s, 9.5},
                                                 {"long", false, 28, 2},
                                                 {"row", true, 10, 2}}};
  return all;
}

WithdrawalTrial try_withdrawal(int seed, bool withdraws, std::vector<std::string> overrides) {
  constexpr double withdrawn_s = 5;
  constexpr double duration_s = 100;
  Script script = team_of(seed, false, overrides);
  script.talk(2, 1, duration_s - 3);
  if (withdraws) {
    script.events.push_back(
        fmt::format("{{at_s = {}, node = 'n0', do = 'withdraw', of = 'n1'}}", withdrawn_s));
  }
  const experiment::Scenario scenario = script.scenario(seed, duration_s, overrides);
  const ScratchFolder folder;
  const experiment::Report report =
      run_scenario(scenario, experiment::ResultFolder::claim(folder.path(), scenario, false), {});

  WithdrawalTrial trial{};
  std::set<std::string> holders;
  observe::EventParser parser;
  std::ifstream lines = open_input(folder.path() / "events.jsonl");
  for (std::string line; std::getline(lines, line);) {
    const bool is_played = line.find(R"("node":"n1","event":"played")") != std::string::npos;
    if (is_played || line.find(R"("event":"withdrawal")") != std::string::npos) {
      const observe::Event event = parser.parse(line);
      if (is_played) {
        trial.shut_out_s = event.time_s - withdrawn_s;
      } else if (event.has("key_fingerprint") && holders.insert(event.node).second) {
        trial.spread_s = event.time_s - withdrawn_s;
      }
    }
  }
  trial.spread_s = std::ssize(holders) == field_nodes - 1 ? trial.spread_s : never;
  for (const experiment::ListenerReport& listener : report.spurts.at(0).listeners) {
    if (listener.name != "n1") {
      trial.heard_percent += heard_percent(report.spurts[0], listener.name) / (field_nodes - 2);
    }
  }
  return trial;
}

}  // namespace talkaround::bench
