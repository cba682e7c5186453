// The tables of states and timers, against the manual and against what happens.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "core/files.hpp"
#include "floor/direct/direct_floor.hpp"
#include "relay/timers.hpp"
#include "tests/support/network.hpp"
#include "tests/support/program.hpp"

namespace talkaround::floor {
namespace {

/// The lines after the one that starts with `heading`, up to the end of that table.
std::vector<std::string> manual_lines_after(std::string_view heading) {
  std::istringstream page(read_text_file(test::source_folder / "docs/protocol.md"));
  std::string line;
  while (std::getline(page, line) && !line.starts_with(heading)) {
  }
  std::vector<std::string> lines;
  while (std::getline(page, line) && !line.empty()) {
    lines.push_back(line);
  }
  return lines;
}

void expect_timers_under(std::string_view heading, std::span<const mac::TimerRule> rules) {
  std::vector<testing::Matcher<std::string>> expected{testing::StartsWith("|---|")};
  for (const mac::TimerRule& rule : rules) {
    expected.push_back(testing::StartsWith(fmt::format(
        "| `{}` | {}{}{} |", rule.name, rule.frames,
        rule.up_to_frames > 0 ? fmt::format(" to {}", rule.up_to_frames) : "",
        rule.at_least > 0s ? fmt::format(", at least {} s", to_seconds(rule.at_least)) : "")));
  }
  EXPECT_THAT(manual_lines_after(heading), testing::ElementsAreArray(expected));
}

TEST(Tables, TheManualGivesEveryTimersLength) {
  expect_timers_under("| Floor timer |", timer_rules);
  expect_timers_under("| Relay timer |", relay::timer_rules);
}

// The floor throws if it takes any other.
TEST(Tables, EveryTransitionOfTheFloorOccurs) {
  test::Network network = test::Network::chain(5);
  for (int node = 1; node <= network.size(); ++node) {
    network[node].floor_settings = {.priority = static_cast<mac::Priority>(node % 4),
                                    .queues = node % 2 == 0,
                                    .talk_limit = 3s,
                                    .keep_alive = 1s};
  }
  Random random(1);
  for (int step = 0; step < 1500; ++step) {
    network.loss = step % 100 < 10 ? 1 : 0.1;
    // For a while, 2 can hear a talker that cannot hear it.
    network.link(2, 3, 20);
    if (step % 100 >= 50) {
      network.cut(2, 3);
      network.link_one_way(3, 2, 20);
    }
    const int node = random.integer(1, network.size());
    const bool was_down = network[node].is_key_down;
    network.release(node);
    if (random.integer(0, was_down ? 1 : 4) == 0) {
      network.press(node);
    }
    network.run(random.integer(0, 400) * 1ms);
    network.sent.clear();
  }
  std::bitset<transitions.size()> taken;
  for (int node = 1; node <= network.size(); ++node) {
    taken |= dynamic_cast<const DirectFloor&>(network[node].protocol->floor()).transitions_taken();
  }
  EXPECT_TRUE(taken.all()) << taken;
}

TEST(Tables, EveryTransitionOfTheSourceSelectorOccurs) {
  test::Network network(7);
  for (int node = 1; node <= network.size(); ++node) {
    network[node].relay_settings.handshake = static_cast<relay::Handshake>(node % 2);
  }
  network[1].floor_settings.talk_limit = 1h;
  network.link(1, 2, 30);
  network.loss = 0.2;
  network.press(1);
  Random random(1);
  for (int step = 0; step < 1000; ++step) {
    const int node = random.integer(3, network.size());
    const int other = random.integer(1, node - 1);
    step % 3 == 0 ? network.cut(node, other) : network.link(node, other, random.uniform(0, 20));
    network.run(random.integer(0, 300) * 1ms);
    network.sent.clear();
  }
  std::bitset<relay::selector_transitions.size()> taken;
  for (int node = 1; node <= network.size(); ++node) {
    taken |= network[node].protocol->router().transitions_taken();
  }
  EXPECT_TRUE(taken.all()) << taken;
}

}  // namespace
}  // namespace talkaround::floor
