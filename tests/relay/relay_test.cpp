#include <gmock/gmock.h>

#include "tests/support/network.hpp"

namespace talkaround::relay {
namespace {

using test::Network;
using testing::ElementsAre;
using testing::IsEmpty;

int choice(const std::vector<Path>& paths, std::string_view name) {
  const PolicyMaker make = std::ranges::find(policies(), name, &Named<PolicyMaker>::name)->value;
  const std::optional<Path> best = make({.threshold_db = 10, .random = Random(1)})->best_of(paths);
  return best ? static_cast<int>(best->sender) : 0;
}

TEST(PathChoice, FollowsEachPolicysOrder) {
  const Path near{NodeId{1}, 2, 0, 10};
  const Path shared{NodeId{2}, 3, 4, 11};
  const Path near_and_shared{NodeId{3}, 2, 1, 10.5};
  const Path near_and_strong{NodeId{4}, 2, 0, 30};
  const Path weak_direct{NodeId{5}, 1, 0, 9.9};
  const Path weak_shared{NodeId{6}, 4, 2, 9.9};
  const Path weaker_direct{NodeId{7}, 1, 9, 9.8};
  EXPECT_EQ(choice({weak_direct, shared, near}, "fewest-hops"), 1);
  EXPECT_EQ(choice({weak_direct, shared, near}, "most-served"), 2);
  EXPECT_EQ(choice({near_and_strong, near_and_shared}, "fewest-hops"), 3);
  EXPECT_EQ(choice({near, near_and_strong}, "most-served"), 4);
  EXPECT_EQ(choice({weaker_direct, weak_shared, weak_direct}, "fewest-hops"), 5);
  EXPECT_EQ(choice({weaker_direct, weak_direct, weak_shared}, "most-served"), 6);
  EXPECT_EQ(choice({}, "fewest-hops"), 0);
}

/// Talker 1 reaches listener 4 through 2, or less well through 3.
class Diamond : public testing::TestWithParam<Handshake> {
 protected:
  static Handshake handshake() { return GetParam(); }

  Diamond() {
    for (int node = 1; node <= 4; ++node) {
      network[node].relay_settings.handshake = handshake();
    }
    network.link(1, 2, 30);
    network.link(1, 3, 30);
    network.link(2, 4, 20);
    network.link(3, 4, 15);
  }

  void talk(Duration span) {
    network.press(1);
    network.run(span);
  }

  int frames_missed() { return network.frames_heard(2, 1) - network.frames_heard(4, 1); }
  std::vector<NodeId> served_by(int relay) { return network[relay].duties[1].listeners; }

  Network network{4};
};

INSTANTIATE_TEST_SUITE_P(Relay, Diamond, testing::Values(Handshake::direct, Handshake::poll),
                         [](const auto& each) {
                           return each.param == Handshake::poll ? "poll" : "direct";
                         });

TEST_P(Diamond, TheBetterRelayAloneIsAskedAndAcksComeBackThroughIt) {
  talk(500ms);
  const int volunteered = network.count_sent<mac::Voice>(3);
  EXPECT_GT(volunteered, 0);
  network.run(1500ms);
  EXPECT_EQ(network.via(4, 1), 2);
  EXPECT_THAT(served_by(2), ElementsAre(NodeId{4}));
  EXPECT_EQ(network.count_sent<mac::Voice>(3), volunteered);
  EXPECT_GT(network.count_sent<mac::ForwardedAck>(2), 0);
  EXPECT_EQ(network.count_sent<mac::RelayResponse>(3) > 0, handshake() == Handshake::poll);
  EXPECT_EQ(network.count_sent<mac::RelayRequest>(4) > 0, handshake() == Handshake::direct);
  EXPECT_EQ(network.count_sent<mac::RelayRequest>(2) + network.count_sent<mac::RelayAccept>(2), 0);
}

TEST_P(Diamond, ALostRequestOrAcceptIsRepeated) {
  network.lose<mac::RelayRequest>(2);
  network.lose<mac::RelayPoll>(1);
  network.lose<mac::RelayAccept>(1);
  talk(2s);
  EXPECT_GE(network.count_sent<mac::RelayRequest>(4) + network.count_sent<mac::RelayAccept>(4), 2);
  EXPECT_EQ(network.via(4, 1), 2);
  EXPECT_LT(frames_missed(), 2);
}

TEST_P(Diamond, ARelayThatCannotHearTheListenerIsGivenUp) {
  network.cut(2, 4);
  network.link_one_way(2, 4, 20);
  talk(5s);
  EXPECT_EQ(network.via(4, 1), 3);
  EXPECT_LT(frames_missed(), 2);
}

TEST_P(Diamond, AnUnwillingNodeRejects) {
  network[2].relay_settings.is_willing = false;
  talk(2s);
  EXPECT_EQ(network.via(4, 1), 3);
  EXPECT_EQ(network.count_sent<mac::RelayReject>(2), 1);
  EXPECT_EQ(network.count_sent<mac::Voice>(2), 0);
}

TEST_P(Diamond, ABetterPathIsMadeBeforeTheOldIsBrokenAndASlightlyBetterOneIsIgnored) {
  talk(1s);
  const int missed = frames_missed();
  network.link(3, 4, 21);
  network.run(3s);
  EXPECT_EQ(network.via(4, 1), 2);
  network.link(3, 4, 26);
  network.run(2s);
  EXPECT_EQ(network.via(4, 1), 3);
  EXPECT_NEAR(frames_missed(), missed, 1);
  EXPECT_THAT(served_by(2), IsEmpty());
  EXPECT_EQ(network.count_sent<mac::RelayDeactivate>(4), 1);
  EXPECT_EQ(network.count_sent<mac::DeactivateComplete>(2), 1);
}

TEST_P(Diamond, ALostDeactivateIsRepeatedOnceAndTheRelayStopsEvenIfBothAreLost) {
  talk(1s);
  ASSERT_THAT(served_by(2), ElementsAre(NodeId{4}));
  network.lose<mac::RelayDeactivate>(99);
  network.link(1, 4, 20);
  network.run(2s);
  EXPECT_EQ(network.via(4, 1), 1);
  EXPECT_EQ(network.count_sent<mac::RelayDeactivate>(4), 2);
  EXPECT_THAT(served_by(2), IsEmpty());
}

TEST_P(Diamond, AListenerThatLeavesIsDroppedAtOnceAndOneThatVanishesSoon) {
  talk(1s);
  ASSERT_THAT(served_by(2), ElementsAre(NodeId{4}));
  // An Ack that is still under way would take it on again.
  network.lose<mac::Ack>(99);
  network.run(50ms);
  network.lose<mac::Ack>(0);
  network.leave(4);
  network.run(100ms);
  EXPECT_THAT(served_by(2), IsEmpty());
  network.link(3, 4, 20);
  network.restart(4);
  network.run(1s);
  network.cut(3, 4);
  network.run(2s);
  EXPECT_THAT(served_by(3), ElementsAre(NodeId{4}));
  network.run(1200ms);
  EXPECT_THAT(served_by(3), IsEmpty());
}

TEST_P(Diamond, TheRouteOutlastsThirtySecondsOfSilence) {
  talk(1s);
  network.release(1);
  network.run(30s);
  const int missed = frames_missed();
  talk(1s);
  network.release(1);
  network.run(1s);
  EXPECT_EQ(frames_missed(), missed);
}

TEST(Relay, AFrameThatTrailsItsTalkersNextSpurtIsNeitherSentAgainNorPlayed) {
  const Settings floods{
      .policy = std::ranges::find(policies(), "flood", &Named<PolicyMaker>::name)->value};
  flowgraphs::DirectProtocol node(NodeId{2}, {}, floods, {40ms, 3, 12}, Random(1));
  Instant now(1s);
  const auto is_passed_on = [&](int sender, const mac::Voice& voice) {
    node.handle_heard(now += 10ms, {static_cast<NodeId>(sender), voice, 20});
    bool is_sent = false;
    while (const auto output = node.poll_output(now)) {
      const auto* outgoing = std::get_if<mac::Outgoing>(&*output);
      is_sent =
          is_sent || (outgoing != nullptr && std::holds_alternative<mac::Voice>(outgoing->message));
    }
    return is_sent;
  };
  const mac::Voice earlier{.spurt = {NodeId{1}, 15}, .frame = 35};
  ASSERT_TRUE(is_passed_on(1, earlier));
  ASSERT_TRUE(is_passed_on(1, {.spurt = {NodeId{1}, 0}}));
  EXPECT_FALSE(is_passed_on(3, earlier));
  EXPECT_FALSE(node.floor().lets_through(now, earlier));
}

TEST(Relay, ARequestForADeadSpurtStartsNoSearch) {
  Router router(NodeId{2}, {}, {40ms, 3, 12}, Random(1));
  const mac::SpurtId spurt{NodeId{1}, 5};
  Instant now(1s);
  const auto requests_after = [&](const mac::Message& message) {
    router.handle_heard(now, {NodeId{3}, message, 20});
    int requests = 0;
    for (const Instant end = now + 1s; now < end; now += 10ms) {
      router.handle_timeout(now);
      while (const auto output = router.poll_output()) {
        requests += static_cast<int>(
            std::holds_alternative<mac::RelayRequest>(std::get<mac::Outgoing>(*output).message));
      }
    }
    return requests;
  };
  ASSERT_GT(requests_after(mac::Ack{.spurt = spurt, .value_db = 20}), 0);
  EXPECT_EQ(requests_after(mac::RelayRequest{spurt, NodeId{4}}), 0);
}

TEST(Relay, ANodeThatIsSwitchedOffShowsNoTalker) {
  Network network = Network::chain(2);
  network.press(1);
  network.run(1s);
  ASSERT_EQ(network[2].state, floor::State::listening);
  network.leave(2);
  EXPECT_EQ(network[2].state, floor::State::idle);
}

TEST(Relay, TheHopLimitEndsAChain) {
  Network network = Network::chain(5);
  for (int node = 1; node <= 4; ++node) {
    network[node].relay_settings.max_hops = 3;
  }
  network.press(1);
  network.run(3s);
  EXPECT_EQ(network.via(4, 1), 3);
  EXPECT_EQ(network.frames_heard(5, 1), 0);
  EXPECT_EQ(network.count_sent<mac::RelayReject>(4), 1);
}

TEST(Relay, AFloodingRelaySendsAgainAtOnceAfterAnOutageOfAnyLength) {
  for (const Duration outage : {10s, 22s, 35s}) {
    Network network = Network::chain(3);
    for (int node = 1; node <= network.size(); ++node) {
      network[node].relay_settings.policy =
          std::ranges::find(policies(), "flood", &Named<PolicyMaker>::name)->value;
    }
    network.link(1, 3, 20);
    network.press(1);
    network.run(1s);
    network.cut(1, 2);
    network.cut(2, 3);
    network.run(outage);
    network.link(1, 2, 20);
    network.sent.clear();
    network.run(1s);
    EXPECT_GE(network.count_sent<mac::Voice>(2), 24) << to_seconds(outage);
  }
}

TEST(Relay, KeepAlivesPrepareARouteAndGiveWayToAPress) {
  Network network = Network::chain(4);
  network[1].floor_settings.keep_alive = 10s;
  network[3].floor_settings.priority = mac::Priority::background;
  network.run(25s);
  EXPECT_EQ(network.via(4, 1), 3);
  EXPECT_EQ(network.frames_heard(2, 1), 0);

  const int before = network.count_sent<mac::Voice>(1);
  while (network.count_sent<mac::Voice>(1) < before + 45) {
    network.run(40ms);
  }
  network.press(3);
  network.run(1s);
  EXPECT_THAT(network[3].outcomes, ElementsAre("granted"));
}

}  // namespace
}  // namespace talkaround::relay
