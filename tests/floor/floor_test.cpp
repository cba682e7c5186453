#include <gmock/gmock.h>

#include "tests/support/network.hpp"

namespace talkaround::floor {
namespace {

using mac::Priority;
using test::Network;
using testing::ElementsAre;

TEST(Floor, OnlyTheRightPrioritiesInterruptAlsoAcrossRelays) {
  const std::set<std::pair<int, int>> allowed{{3, 0}, {3, 1}, {3, 2}, {2, 0}, {1, 0}};
  for (int asking = 0; asking <= 3; ++asking) {
    for (int holding = 0; holding <= 3; ++holding) {
      Network network = Network::chain(4);
      network[1].floor_settings.priority = static_cast<Priority>(holding);
      network[4].floor_settings.priority = static_cast<Priority>(asking);
      network.press(1);
      network.run(2s);
      network.press(4);
      network.run(400ms);
      const bool does = allowed.contains({asking, holding});
      EXPECT_EQ(network[4].outcomes.at(0), does ? "granted" : "denied") << asking << holding;
      EXPECT_EQ(network[1].outcomes.back(), does ? "pre-empted" : "granted") << asking << holding;
    }
  }
}

TEST(Floor, APreEmptionSurvivesLostRequestsAndFailsOverAOneWayLink) {
  Network network = Network::chain(3);
  network[3].floor_settings.priority = Priority::pre_emptive;
  network.press(1);
  network.run(1s);
  network.cut(2, 3);
  network.link_one_way(2, 3, 20);
  network.press(3);
  network.run(2s);
  EXPECT_THAT(network[3].outcomes, ElementsAre("failed"));
  network.release(3);
  network.link(2, 3, 20);
  network.lose<mac::FloorRequest>(2);
  network.press(3);
  network.run(1s);
  EXPECT_THAT(network[3].outcomes, ElementsAre("failed", "granted"));
}

TEST(Floor, ALostReleaseCostsOnlyAShortTimeout) {
  Network network = Network::chain(3);
  network.press(1);
  network.run(1s);
  network.lose<mac::Release>(9);
  network.lose<mac::Voice>(9);
  network.release(1);
  network.run(300ms);
  EXPECT_EQ(network[2].state, State::listening);
  network.run(350ms);
  EXPECT_EQ(network[2].state, State::idle);
  EXPECT_EQ(network[3].state, State::idle);
}

TEST(Floor, ATalkerThatHearsNoAcksStopsEvenIfItIsHeard) {
  Network network(2);
  network.link_one_way(1, 2, 20);
  network.press(1);
  network.run(2s);
  EXPECT_THAT(network[1].outcomes, ElementsAre("granted", "no-ack"));
}

TEST(Floor, AHeldKeyOutlastsADropoutButNotTheLossOfEveryListener) {
  Network network = Network::chain(2);
  network.press(1);
  network.run(1s);
  network.cut(1, 2);
  network.run(3s);
  network.link(1, 2, 20);
  network.run(1s);
  EXPECT_THAT(network[1].outcomes, ElementsAre("granted", "contact-lost", "contact-regained"));
  EXPECT_NEAR(network.frames_heard(2, 1), 50, 1);
  network.cut(1, 2);
  network.run(5100ms);
  EXPECT_EQ(network[1].outcomes.back(), "no-ack");
}

TEST(Floor, HiddenTalkersAreSettledByPriorityAndThenByIdentity) {
  for (const auto& [priority, winner, loser] :
       {std::tuple(Priority::normal, 1, 5), std::tuple(Priority::high, 5, 1)}) {
    Network network = Network::chain(5);
    network[5].floor_settings.priority = priority;
    network.press(1);
    network.press(5);
    network.run(2500ms);
    EXPECT_THAT(network[winner].outcomes, ElementsAre("granted"));
    EXPECT_THAT(network[loser].outcomes, ElementsAre("granted", "collision"));
    EXPECT_GT(network.frames_heard(loser, winner), 20);
  }
}

class Queue : public testing::Test {
 protected:
  Queue() {
    for (int node = 1; node <= 5; ++node) {
      network[node].floor_settings.queues = true;
      network.link(node, 6, 20);
    }
    network[4].floor_settings.priority = Priority::high;
    for (const int node : {1, 3, 5, 2, 4}) {
      network.press(node);
      network.run(700ms);
    }
    network.release(5);
    network.run(200ms);
  }

  std::vector<int> serve_all() {
    std::vector<int> order{1};
    for (std::size_t turn = 0; turn < 4 && turn < order.size(); ++turn) {
      network.release(order.back());
      network.run(2s);
      for (int node = 1; node <= 5; ++node) {
        if (network[node].state == State::talking) {
          order.push_back(node);
        }
      }
    }
    return order;
  }

  Network network{6};
};

TEST_F(Queue, IsServedByPriorityAndThenByAgeWithoutThoseWhoLetGo) {
  EXPECT_THAT(serve_all(), ElementsAre(1, 4, 3, 2));
  EXPECT_THAT(network[2].outcomes, ElementsAre("queued", "granted", "release"));
  EXPECT_THAT(network[5].outcomes, ElementsAre("queued", "abandoned"));
}

TEST_F(Queue, GoesOnByPriorityWhenTheTalkerDies) {
  network.restart(1);
  network.run(1500ms);
  EXPECT_EQ(network[4].state, State::talking);
  EXPECT_THAT(network[3].outcomes, ElementsAre("queued"));
}

TEST(Floor, TheTimeLimitWarnsEveryoneAndIsNotResetByLettingGoForAnInstant) {
  Network network = Network::chain(3);
  network[1].floor_settings.talk_limit = 10s;
  network[1].floor_settings.talk_warning = 2s;
  network.press(1);
  network.run(7s);
  network.release(1);
  network.run(200ms);
  network.press(1);
  network.run(500ms);
  EXPECT_EQ(network[1].warnings + network[3].warnings, 0);
  network.run(1s);
  EXPECT_EQ(network[1].warnings, 1);
  EXPECT_EQ(network[3].warnings, 1);
  network.run(1700ms);
  for (const Duration pause : {0s, 2s}) {
    network.release(1);
    network.run(pause);
    network.press(1);
  }
  EXPECT_THAT(network[1].outcomes,
              ElementsAre("granted", "release", "granted", "time-limit", "denied", "granted"));
}

TEST(Floor, ALateEntrantPlaysFromTheFirstFrameThatItHears) {
  Network network(3);
  network.link(1, 2, 20);
  network.press(1);
  network.run(3s);
  network.link(1, 3, 20);
  network.run(60ms);
  EXPECT_GE(network.frames_heard(3, 1), 1);
}

}  // namespace
}  // namespace talkaround::floor
