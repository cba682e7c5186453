#include <fmt/format.h>
#include <gmock/gmock.h>

#include "core/files.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

std::string example(const std::string& name) {
  return read_text_file(source_folder / "scenarios" / name);
}

std::string row_of(int count) {
  std::vector<std::string> nodes{"{name = 'n0'}"};
  std::vector<std::string> links;
  for (int node = 1; node < count; ++node) {
    nodes.push_back(fmt::format("{{name = 'n{}'}}", node));
    links.push_back(fmt::format("{{between = ['n{}', 'n{}'], margin_db = 20}}", node - 1, node));
  }
  return fmt::format("node = [{}]\nlink = [{}]\n", fmt::join(nodes, ","), fmt::join(links, ","));
}

TEST(Network, EightRadiosEndEachSpurtWithTheRoutesThatTheExampleLists) {
  const std::map<std::string, std::string> relayed{{"ue1", "678"}, {"ue2", "678"}, {"ue3", "78"},
                                                   {"ue4", "8"},   {"ue5", ""},    {"ue6", "12"},
                                                   {"ue7", "123"}, {"ue8", "1234"}};
  const Story story(example("eight-radios.toml"));
  ASSERT_EQ(story.report().spurts.size(), 8);
  for (const experiment::SpurtReport& spurt : story.report().spurts) {
    ASSERT_EQ(spurt.listeners.size(), 7);
    for (const experiment::ListenerReport& listener : spurt.listeners) {
      const bool is_relayed =
          relayed.at(spurt.talker).find(listener.name.back()) != std::string::npos;
      EXPECT_EQ(listener.via.value_or("direct"), is_relayed ? "ue5" : "direct")
          << spurt.talker << listener.name;
      EXPECT_GT(spurt.received_percent(listener), 90);
    }
  }
}

TEST(Network, SpeechCrossesSixHopsWholeAndInTimeAfterThirtySecondsOfSilence) {
  for (const std::string handshake : {"direct", "poll"}) {
    const Story story(row_of(7) + R"(
      duration_s = 35
      event = [{at_s = 0, node = "n0", do = "talk", for_s = 3}, {at_s = 33, node = "n0", do = "talk", for_s = 1.5}])",
                      {"relay.handshake=" + handshake});
    EXPECT_EQ(story.heard(1, "n6").hops, 6);
    EXPECT_EQ(story.heard(1, "n6").frames_received, story.spurt(1).frames_sent);
    EXPECT_LT(story.heard(1, "n3").mouth_to_ear_ms.value(), 150);
    EXPECT_LT(story.heard(1, "n6").mouth_to_ear_ms.value(), 250);
  }
}

TEST(Network, OnePressPreEmptsFromThreeHopsAway) {
  const Story story(row_of(4) + R"(
    duration_s = 4
    event = [{at_s = 0, node = "n0", do = "talk", for_s = 3.5}, {at_s = 1.5, node = "n3", do = "talk", for_s = 2}])",
                    {"node.n3.priority=3"});
  EXPECT_EQ(story.spurt(0).ended_by, "pre-empted");
  EXPECT_EQ(story.spurt(1).outcome, "granted");
  EXPECT_LT(story.spurt(1).access_ms.value(), 400);
  EXPECT_GT(story.heard(1, "n0").frames_received, 25);
}

TEST(Network, TalkersWhoPressAtOneInstantAreSettledWithinASecond) {
  for (const int size : {2, 3}) {
    for (int seed = 1; seed <= 8; ++seed) {
      const Story story(row_of(size) + fmt::format(R"(
        duration_s = 2
        event = [{{at_s = 0, node = "n0", do = "talk", for_s = 9}}, {{at_s = 0, node = "n{}", do = "talk", for_s = 9}}])",
                                                   size - 1),
                        {fmt::format("seed={}", seed)});
      EXPECT_EQ(story.spurt(0).ended_by, "end-of-run") << seed;
      EXPECT_EQ(story.spurt(1).ended_by, "collision") << seed;
      EXPECT_LT(story.spurt(1).ended_s.value(), 1) << seed;
      EXPECT_GT(story.heard(0, story.spurt(1).talker).frames_received, 15) << seed;
    }
  }
}

TEST(Network, SixtyNeighboursLeaveRoomForDiscovery) {
  std::vector<std::string> nodes;
  nodes.reserve(61);
  for (int node = 0; node <= 60; ++node) {
    nodes.push_back(fmt::format("{{name = 'n{}', position_m = [{}, {}]}}", node, 100 * (node % 8),
                                100 * (node / 8)));
  }
  const Story story(fmt::format(R"(
    duration_s = 4
    node = [{}, {{name = "far"}}]
    link = [{{between = ["n30", "far"], margin_db = 20}}]
    event = [{{at_s = 0, node = "n0", do = "talk", for_s = 3.8}}])",
                                fmt::join(nodes, ",")));
  EXPECT_EQ(story.spurt(0).ended_by, "release");
  EXPECT_EQ(story.heard(0, "far").via, "n30");
  EXPECT_LT(story.heard(0, "far").first_audio_s.value(), 1.5);
  int signalling = -story.spurt(0).frames_sent - story.spurt(0).frames_relayed;
  for (const auto& [name, node] : story.report().nodes) {
    signalling += node.bursts_sent;
  }
  // The copies of the Release share a slot.
  signalling -= static_cast<int>(story.report().nodes.size()) - 2;
  EXPECT_LT(signalling, story.spurt(0).frames_sent * 12 / 2);
}

TEST(Network, AMovingGroupKeepsItsSpeechWithLessAirtimeThanFlooding) {
  const auto totals = [](const std::string& policy) {
    const Story story(example("patrol.toml"), {"relay.policy=" + policy});
    double received = 0;
    double due = 0;
    int relayed = 0;
    for (const experiment::SpurtReport& spurt : story.report().spurts) {
      relayed += spurt.frames_relayed;
      for (const experiment::ListenerReport& listener : spurt.listeners) {
        received += listener.frames_received;
        due += spurt.frames_sent;
      }
    }
    return std::pair(received / due, relayed);
  };
  const auto [share, relayed] = totals("fewest-hops");
  const auto [flooded_share, flooded] = totals("flood");
  EXPECT_GT(share, 0.95);
  EXPECT_LT(totals("off").first, 0.85);
  EXPECT_GT(flooded_share, 0.85);
  EXPECT_LT(relayed, 0.75 * flooded);
}

TEST(Network, ATestSpurtPreparesTheRouteAndIsNeitherHeardNorReported) {
  const Story story(chain + R"(
    duration_s = 22
    floor.keep_alive_s = 12
    event = [{at_s = 20, node = "a", do = "talk", for_s = 1.5}])");
  ASSERT_EQ(story.report().spurts.size(), 1);
  EXPECT_EQ(story.heard(0, "c").frames_received, story.spurt(0).frames_sent);
  EXPECT_EQ(story.audio("c").peak(0, 20), 0);
}

}  // namespace
}  // namespace talkaround::test
