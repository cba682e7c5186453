#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/support/network.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

/// Vehicles that wander along a road of 3 km.
class Road {
 public:
  Road(Network& network, Random& random)
      : network_(network), random_(random), places_m_(network.size() + 1) {}

  void drive() {
    for (int node = 1; node <= network_.size(); ++node) {
      places_m_[node] = std::clamp(places_m_[node] + 100 * random_.normal(), 0.0, 3000.0);
      for (int other = 1; other < node; ++other) {
        const double margin_db =
            35 * std::log10(1200 / (10 + std::abs(places_m_[node] - places_m_[other])));
        margin_db > 0 ? network_.link(node, other, margin_db) : network_.cut(node, other);
      }
    }
  }

 private:
  Network& network_;
  Random& random_;
  std::vector<double> places_m_;
};

TEST(Endurance, AnHourOfMovingAndRestartingLeavesNothingStuck) {
  Network network(7);
  Random random(1);
  Road road(network, random);
  network.loss = 0.05;
  network.jitter = 40ms;
  for (int second = 0; second < 3600; ++second) {
    road.drive();
    const int node = random.integer(1, network.size());
    if (random.integer(0, 30) == 0) {
      network.restart(node);
    } else if (network[node].is_key_down) {
      network.release(node);
    } else if (random.integer(0, 3) == 0) {
      network.press(node);
    }
    network.run(1s);
    network.sent.clear();
  }

  network.loss = 0;
  for (int node = 1; node <= network.size(); ++node) {
    network.release(node);
    for (int other = 1; other < node; ++other) {
      other == node - 1 ? network.link(node, other, 20) : network.cut(node, other);
    }
  }
  network.run(relay::Settings().lifetime + 5s);
  for (int node = 1; node <= network.size(); ++node) {
    EXPECT_GT(network[node].outcomes.size(), 100);
    EXPECT_EQ(network[node].state, floor::State::idle);
    EXPECT_TRUE(network[node].protocol->router().has_empty_tables());
    network[node].frames.clear();
  }
  network.press(1);
  network.run(4s);
  EXPECT_GT(network.frames_heard(7, 1), 60);
}

/// One spurt of over 1,024 frames, and then 18 more spurts.
std::string past_both_wraps(const std::string& talker) {
  std::string events = fmt::format("{{at_s = 1, node = '{}', do = 'talk', for_s = 44}}", talker);
  for (int spurt = 0; spurt < 18; ++spurt) {
    events +=
        fmt::format(", {{at_s = {}, node = '{}', do = 'talk', for_s = 0.5}}", 46 + spurt, talker);
  }
  return fmt::format("duration_s = 65\nevent = [{}]", events);
}

void expect_nothing_lost_at_a_wrap(const Story& story, const std::string& listener) {
  ASSERT_EQ(story.report().spurts.size(), 19);
  EXPECT_GT(story.heard(0, listener).frames_received, 1090);
  EXPECT_EQ(story.heard(0, listener).longest_gap_ms, 0);
  for (std::size_t spurt = 1; spurt < 19; ++spurt) {
    EXPECT_EQ(story.spurt(spurt).ended_by, "release");
    EXPECT_EQ(story.heard(spurt, listener).frames_received, story.spurt(spurt).frames_sent)
        << spurt;
  }
}

TEST(Endurance, FrameAndSpurtNumbersWrapThroughARelay) {
  expect_nothing_lost_at_a_wrap(Story(chain + past_both_wraps("a")), "c");
}

TEST(Endurance, FrameAndSpurtNumbersWrapInACell) {
  expect_nothing_lost_at_a_wrap(Story(cell({2}) + past_both_wraps("a1")), "a2");
}

TEST(Endurance, MessageNumbersWrap) {
  std::string toml =
      "duration_s = 68\nnode = [{name = 'a'}, {name = 'b'}]\nlink = [{between = ['a', 'b'], "
      "margin_db = 20}]\n";
  for (int status = 0; status < 260; ++status) {
    toml += fmt::format(
        "[[event]]\nat_s = {}\nnode = 'a'\nto = 'b'\ndo = 'status-message'\nstatus = {}\n",
        0.25 * status, status);
  }
  const Story story(toml);
  ASSERT_EQ(story.report().messages.size(), 260);
  for (const experiment::MessageReport& message : story.report().messages) {
    EXPECT_EQ(message.outcome, "delivered") << *message.status;
    EXPECT_GT(message.recipients.at("b").received_s, message.sent_s);
  }
}

}  // namespace
}  // namespace talkaround::test
