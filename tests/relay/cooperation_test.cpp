// Who sends copies. tests/flowgraphs/cooperation_test.cpp has them add up in the air.
#include <gmock/gmock.h>

#include "tests/support/network.hpp"

namespace talkaround::relay {
namespace {

using test::Network;

void use_policy(Network& network, std::string_view policy) {
  for (int node = 1; node <= network.size(); ++node) {
    network[node].relay_settings = {
        .policy = std::ranges::find(policies(), policy, &Named<PolicyMaker>::name)->value};
  }
}

void say(Network& network, int talker, Duration span) {
  network.press(talker);
  network.run(span);
  network.release(talker);
  network.run(1s);
}

/// Those that send speech in the next second.
std::set<int> senders(Network& network) {
  network.sent.clear();
  network.run(1s);
  std::set<int> found;
  for (const Network::Sent& sent : network.sent) {
    if (std::holds_alternative<mac::Voice>(sent.message)) {
      found.insert(sent.sender);
    }
  }
  return found;
}

/// Talker 1 reaches 5 through 2, 3 or 4, in that order of strength.
Network three_ways(std::string_view policy, double listeners_db = 24) {
  Network network(5);
  use_policy(network, policy);
  for (const int relay : {2, 3, 4}) {
    network.link(1, relay, 50);
    network.link(relay, 5, listeners_db - 6 * (relay - 2));
  }
  return network;
}

TEST(Copying, AFirstPressAndAShortReplyCrossSixHopsWhole) {
  for (const char* policy : {"fewest-hops", "most-served", "cooperative"}) {
    Network network = Network::chain(7);
    use_policy(network, policy);
    say(network, 1, 3s);
    say(network, 7, 400ms);
    ASSERT_GE(network.frames_heard(6, 7), 10);
    EXPECT_EQ(network.frames_heard(7, 1), network.frames_heard(2, 1)) << policy;
    EXPECT_EQ(network.frames_heard(1, 7), network.frames_heard(6, 7)) << policy;
  }
}

TEST(Copying, OnSteadyLinksOnlyTheRouteGoesOnAndWithCooperativeOneSpare) {
  for (const auto& [policy, count] : {std::pair("fewest-hops", 2), std::pair("cooperative", 3)}) {
    Network network = three_ways(policy);
    network.press(1);
    EXPECT_EQ(senders(network).size(), 5) << policy;
    network.run(2s);
    EXPECT_EQ(senders(network).size(), count) << policy;
    EXPECT_EQ(network.via(5, 1), 2);
  }
}

TEST(Copying, AListenerOnAFadingLinkKeepsASecondSource) {
  Network network = three_ways("fewest-hops", 14);
  network.margin_deviation_db = 5;
  network.press(1);
  network.run(5s);
  EXPECT_THAT(senders(network), testing::IsSupersetOf({1, 2, 3}));
}

TEST(Copying, ANewTalkerIsCarriedAtFirstOnlyByThoseThatTheLastOneNeeded) {
  Network network = three_ways("fewest-hops");
  say(network, 1, 3s);
  network.press(5);
  EXPECT_THAT(senders(network), testing::ElementsAre(1, 2, 5));
  EXPECT_GE(network.frames_heard(1, 5), 24);
}

TEST(Copying, CooperativeLosesNothingWithARelayEvenIfTheOtherWayIsLonger) {
  // A ring, in which 3 is two hops from the talker one way and four the other.
  Network network = Network::chain(6);
  network.link(6, 1, 20);
  use_policy(network, "cooperative");
  network.press(1);
  network.run(4s);
  ASSERT_EQ(network.via(3, 1), 2);
  network.cut(1, 2);
  network.cut(2, 3);
  network.run(4s);
  EXPECT_EQ(network.via(3, 1), 4);
  network.release(1);
  network.run(1s);
  EXPECT_EQ(network.frames_heard(3, 1), network.frames_heard(6, 1));
}

TEST(Copying, AnUnwillingNodeSendsNoneAndIsReplacedAsASpare) {
  Network network = three_ways("cooperative");
  network[3].relay_settings.is_willing = false;
  network.press(1);
  network.run(3s);
  EXPECT_EQ(network.count_sent<mac::Voice>(3), 0);
  EXPECT_THAT(senders(network), testing::ElementsAre(1, 2, 4));
}

TEST(Copying, CooperativeFindsTheWayRoundForNeighboursThatShareOneRelay) {
  // 3 and 4 hear each other best, but only 5 has the speech without 2.
  Network network(6);
  use_policy(network, "cooperative");
  for (const auto& [a, b] : {std::pair(1, 2), {2, 3}, {2, 4}, {3, 4}, {1, 6}, {6, 5}}) {
    network.link(a, b, 25);
  }
  network.link(5, 4, 8);
  network.press(1);
  network.run(3s);
  ASSERT_EQ(network.via(3, 1), 2);
  network.cut(1, 2);
  network.run(2s);
  network.release(1);
  network.run(1s);
  EXPECT_EQ(network.frames_heard(3, 1), network.frames_heard(6, 1));
}

TEST(Copying, APressPreEmptsATalkerThatItHearsOverAOneWayLink) {
  Network network = Network::chain(3);
  network.link_one_way(1, 3, 30);
  network[3].floor_settings.priority = mac::Priority::pre_emptive;
  network.press(1);
  network.run(2s);
  ASSERT_EQ(network.via(3, 1), 1);
  network.press(3);
  network.run(1s);
  EXPECT_THAT(network[3].outcomes, testing::ElementsAre("granted"));
}

TEST(Copying, ARelayThatSendsForOthersAndCannotHearAListenerLosesItsRoute) {
  // 2 relays for 3. Node 4 hears it well, but reaches only 5.
  Network network(5);
  for (const auto& [a, b] : {std::pair(1, 2), {2, 3}, {1, 5}}) {
    network.link(a, b, 30);
  }
  network.link_one_way(2, 4, 30);
  network.link(5, 4, 14);
  network.press(1);
  network.run(3s);
  ASSERT_GT(network.count_sent<mac::RelayAccept>(4), 3) << "it has tried 2";
  EXPECT_EQ(network.via(3, 1), 2);
  for (int second = 0; second < 20; ++second) {
    EXPECT_EQ(network.via(4, 1), 5) << second;
    network.run(1s);
  }
}

TEST(Copying, AOneWayRelayIsKeptWhileThereIsNoOther) {
  Network network = Network::chain(4);
  network.cut(3, 4);
  network.link_one_way(2, 4, 30);
  say(network, 1, 5s);
  EXPECT_EQ(network.via(4, 1), 2);
  EXPECT_EQ(network.frames_heard(4, 1), network.frames_heard(3, 1));
}

TEST(Copying, ASpareThatCannotHearItsListenerIsReplaced) {
  Network network = three_ways("cooperative");
  network.cut(3, 5);
  network.link_one_way(3, 5, 18);
  network.press(1);
  network.run(4s);
  EXPECT_THAT(senders(network), testing::ElementsAre(1, 2, 4));
}

TEST(Copying, CooperativeWaitsInEverySpurtForANeighbourThatHasNotAcknowledged) {
  Network network = Network::chain(3);
  use_policy(network, "cooperative");
  say(network, 1, 1s);
  network.cut(2, 3);
  // Until 2 has given 3 up as its listener.
  say(network, 1, 4s);
  const auto copies_in_a_spurt = [&] {
    network.sent.clear();
    say(network, 1, 3s);
    return network.count_sent<mac::Voice>(2);
  };
  EXPECT_GT(copies_in_a_spurt(), 24);
  EXPECT_THAT(copies_in_a_spurt(), testing::AllOf(testing::Gt(24), testing::Lt(45)));
}

TEST(Crowding, RisesWhileACrowdJamsTheSlotsAndFallsAgain) {
  const mac::FrameShape frame{40ms, 3, 12};
  const auto factor_after = [&](Crowding& crowding, Instant from, int heard_a_frame,
                                int neighbours) {
    for (int each = 0; each < 200 * heard_a_frame; ++each) {
      crowding.handle_heard(from + frame.frames(1.0 * each / heard_a_frame), true, neighbours);
    }
    return crowding.factor();
  };
  Crowding crowding(frame);
  EXPECT_EQ(factor_after(crowding, Instant(1s), 10, 11), 1) << "a few busy nodes are no crowd";
  EXPECT_EQ(factor_after(crowding, Instant(10s), 4, 60), 1) << "the load that Acks aim at";
  EXPECT_EQ(factor_after(crowding, Instant(20s), 10, 200), 100);
  EXPECT_EQ(factor_after(crowding, Instant(30s), 1, 200), 100);
  EXPECT_EQ(factor_after(crowding, Instant(40s), 1, 20), 1);
}

TEST(Copying, TheHopLimitEndsThem) {
  Network network = Network::chain(5);
  use_policy(network, "cooperative");
  for (int node = 1; node <= 5; ++node) {
    network[node].relay_settings.max_hops = 3;
  }
  say(network, 1, 1s);
  EXPECT_GE(network.frames_heard(4, 1), 25);
  EXPECT_EQ(network.frames_heard(5, 1), 0);
}

}  // namespace
}  // namespace talkaround::relay
