// The `mcptt` floor's rules beyond the restaged cases, with no PHY.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "core/files.hpp"
#include "floor/mcptt/mcptt_floor.hpp"
#include "tests/support/network.hpp"
#include "tests/support/program.hpp"

namespace talkaround::floor {
namespace {

using test::Network;
using testing::ElementsAre;

void use_mcptt(Network& network, bool queues) {
  for (int node = 1; node <= network.size(); ++node) {
    network[node].floor_settings = {
        .queues = queues,
        .protocol = std::ranges::find(protocols(), "mcptt", &Named<FloorMaker>::name)->value};
  }
}

Network mcptt_group(int size, bool queues) {
  Network network(size);
  for (int node = 1; node <= size; ++node) {
    for (int other = 1; other < node; ++other) {
      network.link(node, other, 20);
    }
  }
  use_mcptt(network, queues);
  return network;
}

void press_and_wait(Network& network, int node) {
  network.press(node);
  network.run(500ms);
}

void release_and_wait(Network& network, int node) {
  network.release(node);
  network.run(500ms);
}

std::vector<mac::Mcptt> written_by(const Network& network, int node, mac::McpttType type) {
  std::vector<mac::Mcptt> messages;
  for (const Network::Sent& sent : network.sent) {
    if (const auto* message = std::get_if<mac::Mcptt>(&sent.message);
        message != nullptr && message->type == type && sent.sender == node &&
        message->spurt.origin == static_cast<NodeId>(node)) {
      messages.push_back(*message);
    }
  }
  return messages;
}

TEST(McpttFloor, TheQueueGoesWithTheFloorByPriorityAndThenArrival) {
  Network network = mcptt_group(5, true);
  network[1].floor_settings.priority = mac::Priority::high;
  network[5].floor_settings.priority = mac::Priority::high;
  for (const int node : {1, 4, 2, 5, 3}) {
    press_and_wait(network, node);
  }
  for (const int node : {1, 5, 4, 2, 3}) {
    for (int each = 1; each <= network.size(); ++each) {
      EXPECT_EQ(network[each].protocol->floor().has_floor(), each == node) << each << " " << node;
    }
    release_and_wait(network, node);
  }
  EXPECT_THAT(network[3].outcomes, ElementsAre("queued", "granted", "release"));
  EXPECT_EQ(written_by(network, 3, mac::McpttType::release).size(), 1);
}

TEST(McpttFloor, AFullQueueAndARequesterThatCannotQueueAreDenied) {
  Network network = mcptt_group(4, true);
  network[1].floor_settings.mcptt.queue_size = 1;
  network[2].floor_settings.queues = false;
  for (const int node : {1, 2, 3, 4}) {
    press_and_wait(network, node);
  }
  EXPECT_THAT(network[2].outcomes, ElementsAre("denied"));
  EXPECT_THAT(network[3].outcomes, ElementsAre("queued"));
  EXPECT_THAT(network[4].outcomes, ElementsAre("denied"));
  EXPECT_FALSE(written_by(network, 1, mac::McpttType::deny).at(0).is_queue_full);
  EXPECT_TRUE(written_by(network, 1, mac::McpttType::deny).back().is_queue_full);
}

TEST(McpttFloor, T206WarnsAndT207EndsTheSpurt) {
  Network network = mcptt_group(2, false);
  network.press(1);
  network.run(27s);
  EXPECT_EQ(network[1].warnings, 0);
  network.run(3s);
  EXPECT_EQ(network[1].warnings, 1);
  EXPECT_THAT(network[1].outcomes, ElementsAre("granted"));
  network.run(300ms);
  EXPECT_THAT(network[1].outcomes, ElementsAre("granted", "time-limit"));
  EXPECT_EQ(network[2].state, State::idle);
}

TEST(McpttFloor, AGrantThatIsNotTakenUpPassesToTheNextAfterT233) {
  Network network = mcptt_group(3, true);
  for (const int node : {1, 2, 3}) {
    press_and_wait(network, node);
  }
  network.restart(2);
  network.release(1);
  network.run(3s);
  EXPECT_THAT(network[3].outcomes, ElementsAre("queued"));
  EXPECT_EQ(written_by(network, 1, mac::McpttType::granted).size(), 4);
  network.run(600ms);
  EXPECT_THAT(network[3].outcomes, ElementsAre("queued", "granted"));
}

TEST(McpttFloor, AQueuedNodeAsksAgainAfterT203WhenItsArbitratorHasGone) {
  Network network = mcptt_group(2, true);
  press_and_wait(network, 1);
  press_and_wait(network, 2);
  network.restart(1);
  network.run(3900ms);
  EXPECT_THAT(network[2].outcomes, ElementsAre("queued"));
  network.run(400ms);
  EXPECT_THAT(network[2].outcomes, ElementsAre("queued", "granted"));
}

TEST(McpttFloor, UnansweredQuestionsAboutItsPlaceEndAWait) {
  Network network = mcptt_group(2, true);
  network[2].floor_settings.mcptt.lengths[McpttTimer::position_request] = 1s;
  press_and_wait(network, 1);
  press_and_wait(network, 2);
  network.lose<mac::Mcptt>(100);
  network.run(1s);
  EXPECT_EQ(written_by(network, 2, mac::McpttType::queue_request).size(), 3);
  EXPECT_THAT(network[2].outcomes, ElementsAre("queued", "failed"));
}

TEST(McpttFloor, AListenerThatMissesTheReleaseIgnoresTheNextTalkerUntilT203) {
  Network network = mcptt_group(3, false);
  press_and_wait(network, 1);
  network.lose<mac::Mcptt>(1);
  release_and_wait(network, 1);
  network.press(2);
  network.run(3s);
  ASSERT_THAT(network[2].outcomes, ElementsAre("granted"));
  EXPECT_EQ(network.frames_heard(3, 2), 0);
  network.run(1s);
  EXPECT_GT(network.frames_heard(3, 2), 5);
}

TEST(McpttFloor, MessagesTravelAsManyHopsAsAreSet) {
  for (const auto& [hops, outcome] : {std::pair(3, "denied"), std::pair(2, "abandoned")}) {
    Network network = Network::chain(4);
    use_mcptt(network, false);
    network[4].floor_settings.mcptt.hops = hops;
    network.press(1);
    network.run(2s);
    press_and_wait(network, 4);
    release_and_wait(network, 4);
    EXPECT_THAT(network[4].outcomes, ElementsAre(outcome));
  }
}

TEST(McpttFloor, AfterAnyLossEveryPressHasItsAnswerAndAllFallSilent) {
  std::map<std::string, int> outcomes;
  for (int seed = 1; seed <= 40; ++seed) {
    Random random(seed);
    Network network = mcptt_group(4, seed % 2 == 0);
    network[4].floor_settings.priority = mac::Priority::high;
    network.loss = 0.4;
    network.jitter = 100ms;
    for (int step = 0; step < 30; ++step) {
      const int node = random.integer(1, network.size());
      network[node].is_key_down ? network.release(node) : network.press(node);
      network.run(random.integer(0, 500) * 1ms);
    }
    for (int node = 1; node <= network.size(); ++node) {
      network.release(node);
    }
    network.run(15s);
    for (int node = 1; node <= network.size(); ++node) {
      EXPECT_EQ(network[node].state, State::idle) << seed;
      const std::vector<std::string>& own = network[node].outcomes;
      EXPECT_TRUE(own.empty() || (own.back() != "queued" && own.back() != "granted")) << seed;
      std::ranges::for_each(own, [&](const std::string& each) { ++outcomes[each]; });
    }
  }
  for (const char* outcome : {"release", "pre-empted", "denied", "queued", "abandoned"}) {
    EXPECT_GT(outcomes[outcome], 10) << outcome;
  }
}

TEST(McpttFloor, TheManualGivesEveryStateAndEveryTimersDefault) {
  const std::string page = read_text_file(test::source_folder / "docs/mcptt.md");
  for (const McpttStateRule& rule : mcptt_state_rules) {
    EXPECT_THAT(page, testing::HasSubstr(fmt::format("| `{}` |", rule.name)));
  }
  for (const McpttTimerRule& rule : mcptt_timer_rules) {
    EXPECT_THAT(
        page, testing::HasSubstr(fmt::format("| `{}` | {} |", rule.key, rule.usual / rule.unit())));
  }
}

TEST(SpurtNumbers, NoFloorRepeatsTheNumberThatAnotherUsedLast) {
  for (const auto& [name, make] : protocols()) {
    for (int last = 0; last < 1 << mac::spurt_number_bits; ++last) {
      const auto floor = make(NodeId{1}, {.mcptt = {.originates = true}}, {40ms, 3, 12}, Random(1));
      floor->handle_press(Instant{1s}, {.last_spurt_number = last});
      floor->handle_speech(Instant{1s}, {}, true);
      std::optional<mac::Outgoing> sent = floor->poll_outgoing();
      while (!std::holds_alternative<mac::Voice>(sent.value().message)) {
        sent = floor->poll_outgoing();
      }
      EXPECT_NE(spurt_of(sent->message).number, last) << name;
    }
  }
}

}  // namespace
}  // namespace talkaround::floor
