// The manual's account of the floor, against the code's tables.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "core/files.hpp"
#include "floor/direct/direct_floor.hpp"
#include "tests/support/network.hpp"
#include "tests/support/program.hpp"

namespace talkaround::floor {
namespace {

/// The lines after the one that starts with `heading`, up to the end of that table or diagram.
std::vector<std::string> manual_lines_after(std::string_view heading) {
  std::istringstream page(read_text_file(test::source_folder / "docs/protocol.md"));
  std::string line;
  while (std::getline(page, line) && !line.starts_with(heading)) {
  }
  std::vector<std::string> lines;
  while (std::getline(page, line) && !line.empty() && line != "```") {
    lines.push_back(line);
  }
  return lines;
}

TEST(FloorManual, ItsDiagramIsTheTableOfTransitions) {
  std::vector<std::string> expected;
  expected.reserve(transitions.size());
  for (const auto& [from, to, cause] : transitions) {
    expected.push_back(fmt::format("  {} --> {}: {}", name_in(direct_state_names, from),
                                   name_in(direct_state_names, to), cause));
  }
  EXPECT_EQ(manual_lines_after("stateDiagram"), expected);
}

TEST(FloorManual, ItGivesEveryTimersLength) {
  std::vector<testing::Matcher<std::string>> expected{testing::StartsWith("|---|")};
  for (const TimerRule& rule : timer_rules) {
    expected.push_back(testing::StartsWith(fmt::format(
        "| `{}` | {}{}{} |", rule.name, rule.frames,
        rule.up_to_frames > 0 ? fmt::format(" to {}", rule.up_to_frames) : "",
        rule.at_least > 0s ? fmt::format(", at least {} s", to_seconds(rule.at_least)) : "")));
  }
  EXPECT_THAT(manual_lines_after("| Floor timer |"), testing::ElementsAreArray(expected));
}

// The floor throws if it takes any other.
TEST(FloorManual, EveryTransitionOccurs) {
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

}  // namespace
}  // namespace talkaround::floor
