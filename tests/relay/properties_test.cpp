// Through the stations and the bursts engine, so that messages collide as they do on the air.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "tests/support/network.hpp"
#include "tests/support/story.hpp"

namespace talkaround::relay {
namespace {

int any_below(int end) { return *rc::gen::resize(100, rc::gen::inRange(0, end)); }

/// A connected network with any profile, policy, handshake, priorities and queueing.
class AnyWorld {
 public:
  AnyWorld() {
    for (int node = 0; node < size; ++node) {
      nodes_.push_back(fmt::format(R"({{name = "n{}", priority = {}}})", node, any_below(4)));
      for (int links = node == 0 ? 0 : 1 + any_below(2); links > 0; --links) {
        margins_db_[{any_below(node), node}] = 10 + any_below(18);
      }
    }
  }

  /// Presses, restarts and changes of margin. Then every key is up.
  void stir() {
    std::vector<double> free_from_s(size);
    for (int step = any_below(16); step > 0; --step, now_s += any_below(500) / 1e3 + 0.01) {
      const int node = any_below(size);
      const bool is_free = now_s > free_from_s[node];
      if (const int action = any_below(6); action < 4 && is_free) {
        const double for_s = 0.01 + any_below(1500) / 1e3;
        talk(node, for_s);
        free_from_s[node] = now_s + for_s;
      } else if (action == 4 && is_free) {
        perform(node, "power-off");
        now_s += 0.05;
        perform(node, "power-on");
      } else {
        const auto [a, b] =
            std::next(margins_db_.begin(), any_below(static_cast<int>(margins_db_.size())))->first;
        events_.push_back(fmt::format(
            R"({{at_s = {}, do = "set-link", between = ["n{}", "n{}"], margin_db = {}}})", now_s, a,
            b, 10 + any_below(18)));
      }
    }
    now_s = std::max(now_s, std::ranges::max(free_from_s));
  }

  void talk(int node, double for_s) {
    events_.push_back(
        fmt::format(R"({{at_s = {}, node = "n{}", do = "talk", for_s = {}}})", now_s, node, for_s));
  }

  void perform(int node, std::string_view action) {
    events_.push_back(
        fmt::format(R"({{at_s = {}, node = "n{}", do = "{}"}})", now_s, node, action));
  }

  test::Story run() const {
    std::vector<std::string> links;
    for (const auto& [ends, margin_db] : margins_db_) {
      links.push_back(fmt::format(R"({{between = ["n{}", "n{}"], margin_db = {}}})", ends.first,
                                  ends.second, margin_db));
    }
    const std::string toml =
        fmt::format("{}duration_s = {}\nnode = [{}]\nlink = [{}]\nevent = [{}]\n", settings_, now_s,
                    fmt::join(nodes_, ", "), fmt::join(links, ", "), fmt::join(events_, ",\n"));
    RC_LOG(toml);
    return test::Story(toml);
  }

  const int size = 2 + any_below(8);
  const bool is_narrow = any_below(2) == 1;
  const double frame_s = is_narrow ? 0.12 : 0.04;
  double now_s = 0.1;

 private:
  const std::string settings_ = fmt::format(
      "engine = 'bursts'\nlog_signalling = false\nseed = {}\nprofile = '{}'\nfloor.queue = {}\n"
      "relay = {{policy = '{}', handshake = '{}'}}\n",
      any_below(1'000'000), is_narrow ? "narrow" : "wide", any_below(2) == 1,
      policies()[std::array{0, 1, 4}.at(any_below(3))].name, any_below(2) == 0 ? "direct" : "poll");
  std::vector<std::string> nodes_;
  std::map<std::pair<int, int>, int> margins_db_;
  std::vector<std::string> events_;
};

// The run itself watches for loops, stuck keys, and frames that are sent or played twice.
TEST(Property, OfAnyThatPressAtOnceOneRemainsAndEveryRouteLeadsToIt) {
  int relayed_cases = 0;
  int races = 0;
  EXPECT_TRUE(rc::check([&] {
    AnyWorld world;
    world.stir();
    const double pressed_s = world.now_s += 30 * world.frame_s;
    for (const int node :
         std::set{any_below(world.size), any_below(world.size), any_below(world.size)}) {
      world.talk(node, 100);
      world.now_s += any_below(30) / 1e3;
    }
    world.now_s += 70 * world.frame_s;
    const test::Story story = world.run();
    RC_ASSERT(story.report().faults.empty());
    const auto& spurts = story.report().spurts;
    RC_ASSERT(std::ranges::count(spurts, "end-of-run", &experiment::SpurtReport::ended_by) == 1);
    const auto& last = *std::ranges::find(spurts, "end-of-run", &experiment::SpurtReport::ended_by);
    std::map<std::string, std::string> sources;
    for (const experiment::ListenerReport& listener : last.listeners) {
      RC_ASSERT(listener.last_played_s.value_or(0) > world.now_s - 8 * world.frame_s);
      sources[listener.name] = listener.via.value_or(last.talker);
    }
    for (auto [hop, source] :
         std::vector<std::pair<std::string, std::string>>(sources.begin(), sources.end())) {
      for (int hops = 0; hops < world.size && hop != last.talker; ++hops) {
        hop = sources.at(hop);
      }
      RC_ASSERT(hop == last.talker);
    }
    relayed_cases += static_cast<int>(last.frames_relayed > 0);
    races += static_cast<int>(std::ranges::any_of(spurts, [&](const auto& each) {
      return each.pressed_s > pressed_s - 0.01 && each.ended_by == "collision";
    }));
  }));
  EXPECT_GT(relayed_cases, 30);
  EXPECT_GT(races, 20);
}

TEST(Property, OnceEveryKeyIsUpTheAirFallsSilentAndTheTablesEmpty) {
  EXPECT_TRUE(rc::check([] {
    test::Network network(2 + any_below(8), any_below(1'000'000));
    for (int node = 1; node <= network.size(); ++node) {
      network[node].relay_settings = {.policy = policies()[any_below(5)].value,
                                      .handshake = static_cast<Handshake>(any_below(2)),
                                      .lifetime = 5s};
      network[node].floor_settings = {static_cast<mac::Priority>(any_below(4)), any_below(2) == 1};
      if (node > 1) {
        network.link(node, 1 + any_below(node - 1), 3 + any_below(25));
      }
    }
    network.press(1);
    network.run(1s);
    RC_ASSERT(!network[2].protocol->router().has_empty_tables());
    network.loss = any_below(40) / 100.0;
    network.jitter = any_below(150) * 1ms;
    for (int step = any_below(25); step > 0; --step) {
      const int node = 1 + any_below(network.size());
      network[node].is_key_down ? network.release(node) : network.press(node);
      network.run(any_below(700) * 1ms);
    }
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
