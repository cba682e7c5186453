#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "tests/support/network.hpp"

namespace talkaround::relay {
namespace {

using test::Network;

int any_below(int end) { return *rc::gen::resize(100, rc::gen::inRange(0, end)); }

/// Connected, with any policy, handshake, priorities and queueing.
Network any_network() {
  const int size = 2 + any_below(8);
  Network network(size, any_below(1'000'000));
  const Settings settings{.policy = policies()[std::array{0, 1, 2, 4}.at(any_below(4))].value,
                          .handshake = static_cast<Handshake>(any_below(2)),
                          .prefers_copies = any_below(2) == 1};
  const bool queues = any_below(2) == 1;
  for (int node = 1; node <= size; ++node) {
    network[node].relay_settings = settings;
    network[node].floor_settings = {static_cast<mac::Priority>(any_below(4)), queues};
    for (int links = node == 1 ? 0 : 1 + any_below(2); links > 0; --links) {
      network.link(node, 1 + any_below(node - 1), 3 + any_below(25));
    }
  }
  return network;
}

/// Presses, releases, restarts and link changes, under loss and reordering. Then the air clears.
void stir(Network& network) {
  network.loss = any_below(40) / 100.0;
  network.jitter = any_below(150) * 1ms;
  for (int step = any_below(25); step > 0; --step) {
    const int node = 1 + any_below(network.size());
    const int other = 1 + any_below(network.size());
    const int action = any_below(6);
    if (action < 3) {
      network[node].is_key_down ? network.release(node) : network.press(node);
    } else if (action == 3) {
      network.restart(node);
    } else if (node != other) {
      network.link(node, other, 3 + any_below(25));
    }
    network.run(any_below(700) * 1ms);
  }
  network.loss = 0;
  network.jitter = {};
}

std::vector<int> talkers(Network& network) {
  std::vector<int> found;
  for (int node = 1; node <= network.size(); ++node) {
    if (network[node].protocol && network[node].protocol->floor().has_floor()) {
      found.push_back(node);
    }
  }
  return found;
}

TEST(Property, OneTalkerRemainsAndEveryRouteLeadsToItWithoutALoop) {
  int relayed_cases = 0;
  EXPECT_TRUE(rc::check([&] {
    Network network = any_network();
    stir(network);
    network.press(1);
    network.run(2s);
    // A key may be down whose press was denied, or whose spurt has ended. It is pressed afresh.
    for (int attempt = 0; attempt < 3 && talkers(network).empty(); ++attempt) {
      network.release(1);
      network.press(1);
      network.run(1s);
    }
    network.run(6s);
    RC_ASSERT(talkers(network).size() == 1U);
    const int talker = talkers(network).front();
    bool is_relayed = false;
    for (int node = 1; node <= network.size(); ++node) {
      int hop = node;
      for (int hops = 0; hops < network.size() && hop != talker && hop != 0; ++hops) {
        hop = network.via(hop, talker);
        is_relayed = is_relayed || hop != talker;
      }
      RC_ASSERT(hop == talker);
    }
    relayed_cases += static_cast<int>(is_relayed);
  }));
  EXPECT_GT(relayed_cases, 30);
}

TEST(Property, NoNodeSendsAFrameTwice) {
  int relayed_cases = 0;
  EXPECT_TRUE(rc::check([&] {
    Network network = any_network();
    network.loss = any_below(40) / 100.0;
    network.jitter = any_below(150) * 1ms;
    network.press(1);
    network.run(3s);
    network.press(network.size());
    network.run(3s);
    std::set<std::tuple<int, NodeId, int>> frames;
    bool is_relayed = false;
    for (const Network::Sent& sent : network.sent) {
      if (const auto* voice = std::get_if<mac::Voice>(&sent.message)) {
        RC_ASSERT(frames.emplace(sent.sender, voice->spurt.origin, voice->frame).second);
        is_relayed = is_relayed || static_cast<NodeId>(sent.sender) != voice->spurt.origin;
      }
    }
    // A second of speech, even if no Ack got through.
    RC_ASSERT(frames.size() >= 24U);
    relayed_cases += static_cast<int>(is_relayed);
  }));
  EXPECT_GT(relayed_cases, 30);
}

TEST(Property, OnceEveryKeyIsUpTheAirFallsSilentAndTheTablesEmpty) {
  EXPECT_TRUE(rc::check([] {
    Network network = any_network();
    for (int node = 1; node <= network.size(); ++node) {
      network[node].relay_settings.lifetime = 5s;
    }
    stir(network);
    network.release(1);
    network.press(1);
    network.run(1s);
    RC_ASSERT(!network[1].protocol->router().has_empty_tables() ||
              !network[2].protocol->router().has_empty_tables());
    for (int node = 1; node <= network.size(); ++node) {
      network.release(node);
    }
    network.run(3s);
    const std::size_t messages = network.sent.size();
    network.run(6s);
    RC_ASSERT(network.sent.size() == messages);
    for (int node = 1; node <= network.size(); ++node) {
      RC_ASSERT(network[node].state == floor::State::idle);
      RC_ASSERT(network[node].protocol->router().has_empty_tables());
    }
  }));
}

}  // namespace
}  // namespace talkaround::relay
