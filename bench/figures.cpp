#include "bench/figures.hpp"

#include <fmt/format.h>

#include "core/scratch_folder.hpp"
#include "experiment/report/run_scenario.hpp"

namespace talkaround::bench {

Script::Script(int count) {
  for (int node = 0; node < count; ++node) {
    nodes.push_back(fmt::format("{{name = 'n{}'}}", node));
  }
}

Script Script::chain(int hops) {
  Script script(hops + 1);
  for (int node = 0; node < hops; ++node) {
    script.link(node, node + 1, 20);
  }
  return script;
}

void Script::link(int a, int b, double margin_db) {
  links.push_back(fmt::format("{{between = ['n{}', 'n{}'], margin_db = {}}}", a, b, margin_db));
}

void Script::talk(int node, double at_s, double for_s) {
  events.push_back(
      fmt::format("{{at_s = {}, node = 'n{}', do = 'talk', for_s = {}}}", at_s, node, for_s));
}

void Script::event(int node, double at_s, std::string_view action) {
  events.push_back(fmt::format("{{at_s = {}, node = 'n{}', do = '{}'}}", at_s, node, action));
}

std::string Script::toml(double duration_s) const {
  return fmt::format("duration_s = {}\nnode = [{}]\nlink = [{}]\nevent = [{}]\n", duration_s,
                     fmt::join(nodes, ","), fmt::join(links, ","), fmt::join(events, ","));
}

experiment::Scenario Script::scenario(int seed, double duration_s,
                                      const std::vector<std::string>& overrides) const {
  settings::Setting root =
      settings::parse_settings(fmt::format("seed = {}\n{}", seed, toml(duration_s)), "bench.toml");
  for (const std::string& assignment : overrides) {
    settings::override_setting(root, assignment);
  }
  return experiment::read_scenario(root, "bench.toml");
}

experiment::Report Script::run(int seed, double duration_s,
                               const std::vector<std::string>& overrides) const {
  const experiment::Scenario drawn = scenario(seed, duration_s, overrides);
  const ScratchFolder folder;
  return score_scenario(drawn, experiment::ResultFolder::claim(folder.path(), drawn, false), {});
}

void Figures::add(const std::string& name, double value) {
  auto found = std::ranges::find(samples_, name, &decltype(samples_)::value_type::first);
  (found == samples_.end() ? samples_.emplace_back(name, std::vector<double>()) : *found)
      .second.push_back(value);
}

void Figures::print(int seeds) {
  fmt::print("{:<58} {:>8} {:>8} {:>8}\n", fmt::format("Over {} seeds", seeds), "median", "95%",
             "worst");
  for (auto& [name, values] : samples_) {
    std::ranges::sort(values);
    fmt::print("{:<58} {:8.2f} {:8.2f} {:8.2f}\n", name, values[values.size() / 2],
               values[(95 * values.size() + 99) / 100 - 1], values.back());
  }
}

}  // namespace talkaround::bench
