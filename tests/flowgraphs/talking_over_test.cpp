// People who press at once, reply at once, or cannot wait. `./dev bench worlds` has the figures.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "bench/figures.hpp"
#include "flowgraphs/voice_path.hpp"
#include "settings/profile_file.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using bench::Script;

class TalkingOver : public testing::TestWithParam<std::string> {
 protected:
  /// The first seed goes through the IQ path.
  static void for_each_seed(const Script& script, double duration_s,
                            const std::function<void(const Story&)>& check) {
    for (int seed = 1; seed <= 6; ++seed) {
      SCOPED_TRACE(seed);
      const Story story(script.toml(duration_s),
                        {"profile=" + GetParam(), fmt::format("seed={}", seed), "write_audio=false",
                         seed == 1 ? "engine=samples" : "engine=bursts"});
      EXPECT_THAT(story.report().faults, testing::IsEmpty());
      check(story);
    }
  }

  static void expect_whole(const experiment::SpurtReport& spurt) {
    EXPECT_EQ(spurt.ended_by, "release");
    for (const experiment::ListenerReport& listener : spurt.listeners) {
      EXPECT_TRUE(spurt.is_whole(listener)) << listener.name;
    }
  }
};

INSTANTIATE_TEST_SUITE_P(Direct, TalkingOver, testing::Values("wide", "narrow"),
                         [](const auto& each) { return each.param; });

TEST_P(TalkingOver, TheWinnerOfARaceBeginsAgainAndEveryoneHearsItWhole) {
  Script script = Script::chain(3);
  script.talk(0, 0.5, 2.5);
  script.talk(3, 0.51, 2.5);
  int retakes = 0;
  for_each_seed(script, 6, [&](const Story& story) {
    EXPECT_EQ(story.spurt(1).ended_by, "collision");
    expect_whole(story.spurt(0));
    EXPECT_EQ(story.spurt(0).frames_sent, story.spurt(0).frames_said);
    // From where it goes back to, a listener has the speech in order and to the end.
    int next = story.spurt(0).frames_said;
    const std::vector<nlohmann::json> played = story.events("n2", "played");
    for (auto each = played.rbegin(); each != played.rend() && each->contains("take"); ++each) {
      EXPECT_EQ(each->at("frame"), --next);
    }
    retakes += static_cast<int>(next < story.spurt(0).frames_said);
  });
  EXPECT_GT(retakes, 3);
}

TEST_P(TalkingOver, AReplyThatOutrunsTheLastFrameIsHeldAndNotDenied) {
  Script script = Script::chain(4);
  script.talk(0, 0.5, 1.5);
  script.talk(4, 2.02, 1.5);
  for_each_seed(script, 4.5, [](const Story& story) {
    expect_whole(story.spurt(0));
    expect_whole(story.spurt(1));
  });
}

TEST(Listening, ALateCopyOfTheLastSpurtIsNotPlayedAgainAndDoesNotCutIntoTheNext) {
  const flowgraphs::Profile& profile = settings::find_profile("wide");
  flowgraphs::Listening listening(profile.codec, profile.frame);
  const auto arrive = [&](Instant now, NodeId talker, int number) {
    listening.handle_frame(now, {{.spurt = {talker, 2}},
                                 {now + 30ms, number, Bytes(profile.codec.frame_bytes), true}});
  };
  arrive(Instant(0ms), NodeId{3}, 32);
  EXPECT_EQ(listening.poll_frame(Instant(30ms)).value().number, 32);
  arrive(Instant(40ms), NodeId{7}, 0);
  arrive(Instant(60ms), NodeId{3}, 32);
  EXPECT_EQ(listening.poll_frame(Instant(100ms)).value().number, 0);
  EXPECT_FALSE(listening.poll_frame(Instant(100ms)));
}

TEST_P(TalkingOver, AnEmergencyGetsTheAirFromTheEndOfEightHops) {
  Script script = Script::chain(8);
  script.talk(0, 0.5, 6);
  script.events.emplace_back("{at_s = 3, node = 'n8', do = 'talk', for_s = 2.5, emergency = true}");
  for_each_seed(script, 6.5, [](const Story& story) {
    EXPECT_EQ(story.spurt(0).ended_by, "pre-empted");
    EXPECT_LT(story.spurt(1).access_ms.value(), GetParam() == "wide" ? 400 : 1500);
  });
}

TEST_P(TalkingOver, ASteadyChainOfEightHopsLosesNothing) {
  Script script = Script::chain(8);
  script.talk(0, 0.5, 8);
  for_each_seed(script, 9.5, [](const Story& story) { expect_whole(story.spurt(0)); });
}

}  // namespace
}  // namespace talkaround::test
