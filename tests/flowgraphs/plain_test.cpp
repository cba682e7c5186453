#include <fmt/core.h>
#include <gmock/gmock.h>

#include <numeric>

#include "core/error.hpp"
#include "core/files.hpp"
#include "tests/support/private_network.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"
#include "voice/wav_track.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

const experiment::ListenerReport& plainly_heard(const Story& story, std::size_t call,
                                                const std::string& name) {
  const auto& listeners = story.report().plain_calls.at(call).listeners;
  return listeners.at(std::ranges::find(listeners, name, &experiment::ListenerReport::name) -
                      listeners.begin());
}

/// Of the first 60 ms of a call at a listener.
double first_sound_db(const Story& story, const experiment::SpurtReport& call,
                      const experiment::ListenerReport& listener) {
  const voice::Pcm pcm = story.audio(listener.name).pcm;
  const auto first =
      pcm.begin() + std::llround(8000 * call.pressed_s + 8 * listener.mouth_to_ear_ms.value());
  return power_to_db(std::inner_product(first, first + 480, first, 0.0));
}

/// For each mode.
class PlainRadios : public InPrivateNetwork, public testing::WithParamInterface<std::string> {
 protected:
  PlainRadios() {
    // It begins in the middle of a vowel, so that no clipping of its start goes unseen.
    said.erase(said.begin(), std::ranges::max_element(said.begin(), said.begin() + 16'000) - 200);
    voice::WavTrack(desk / "said.wav", 8000).write(0, said);
  }

  std::string talk(const std::string& node, double at_s, double for_s,
                   const std::string& more = "") const {
    return fmt::format("\n[[event]]\nat_s = {}\nnode = '{}'\ndo = 'talk'\nfor_s = {}\n{}\n{}\n",
                       at_s, node, for_s,
                       for_s <= 3 ? "audio = '" + (desk / "said.wav").string() + "'" : "", more);
  }

  static std::string plain(const std::string& name, const std::string& more = "") {
    return fmt::format("{{name = '{}', mode = '{}', frequency_hz = 451e6 {}}}", name, GetParam(),
                       more);
  }

  /// The terminals "gate" and "a", the bridge's second radio "far", and a "handheld" near that.
  static std::string bridged(double duration_s, const std::string& more_nodes = "",
                             const std::string& more_links = "") {
    return fmt::format(
        "duration_s = {}\n"
        "node = [{{name = 'gate', group = 'team'}}, {{name = 'a', group = 'team'}}, {}, {}, {}]\n"
        "link = [{{between = ['gate', 'a'], margin_db = 20}},"
        "        {{between = ['far', 'handheld'], margin_db = 20}}, {}]\n",
        duration_s, plain("far", ", bridge = {terminal = 'gate', group = 'team'}"),
        plain("handheld"), more_nodes, more_links);
  }

  static bool is_fm() { return GetParam() == "fm"; }

  Desk desk;
  voice::Pcm said = real_speech(8000, 6);
};

INSTANTIATE_TEST_SUITE_P(Flowgraphs, PlainRadios, testing::Values("fm", "m17"),
                         [](const auto& each) { return each.param; });

TEST_P(PlainRadios, HearEachOtherOnEitherKindOfRadioAndAreScored) {
  const std::string toml = fmt::format(
                               "duration_s = 2.5\nnode = [{}, {}, {{name = 'other', mode = '{}', "
                               "frequency_hz = 451e6}}]\n",
                               plain("a"), plain("b"), is_fm() ? "m17" : "fm") +
                           "link = [{between = ['a', 'b'], margin_db = 20}, {between = ['a', "
                           "'other'], margin_db = 20}]\n"
                           "expect = [{of = 'plain', listener = 'b', min_intelligibility = 0.5, "
                           "max_mouth_to_ear_ms = 220},"
                           "          {of = 'plain', min_intelligibility = 0.1}]" +
                           talk("a", 0.3, 1.5);
  for (const auto kind : {experiment::RadioKind::loopback, experiment::RadioKind::virtual_usrp}) {
    const Story story(toml, {}, kind);
    EXPECT_GT(plainly_heard(story, 0, "b").intelligibility, is_fm() ? 0.7 : 0.5);
    EXPECT_THAT(story.events("b", "reception"), SizeIs(1));
    EXPECT_EQ(story.audio("other").peak(), 0);
    EXPECT_THAT(story.report().expectations.at(0).failures, IsEmpty());
    EXPECT_THAT(story.report().expectations.at(1).failures,
                testing::ElementsAre(HasSubstr("heard by other")));
    EXPECT_EQ(story.node("a").late_bursts + story.node("a").underflows, 0);
  }
}

TEST_P(PlainRadios, ABridgeKeepsTheFirstWordBothWaysAndSendsNothingBack) {
  const std::string toml = bridged(5.5) + talk("handheld", 0.5, 1.5) + talk("a", 2.7, 1.5);
  std::vector<std::string> settings;
  if (is_fm()) {
    settings = {"node.far.ctcss_hz=100", "node.handheld.ctcss_hz=100"};
  }
  const Story story(toml, settings);
  EXPECT_GT(plainly_heard(story, 0, "a").intelligibility, 0.4);
  EXPECT_GT(plainly_heard(story, 1, "handheld").intelligibility, 0.4);
  // The same words, with no bridge between.
  const double direct_db = first_sound_db(story, story.spurt(1), story.heard(1, "gate"));
  for (const experiment::SpurtReport& call : story.report().plain_calls) {
    EXPECT_GT(first_sound_db(story, call, call.listeners.at(0)), direct_db - 3) << call.talker;
  }
  EXPECT_THAT(story.events("gate", "press"), SizeIs(1));
  ASSERT_THAT(story.events("far", "press"), SizeIs(1));
  EXPECT_GT(story.events("far", "press").front().at("t_s"), 2.7);
  EXPECT_THAT(story.report().faults, IsEmpty());
  EXPECT_EQ(Story(toml, settings).audio("handheld").pcm, story.audio("handheld").pcm);
}

TEST_P(PlainRadios, ABridgeWorksInACellAndWithAWidebandCodec) {
  const Story story("profile = 'wide-opus'\n" +
                    bridged(6, "{name = 'base', role = 'control'}",
                            "{between = ['base', 'gate'], margin_db = 25},"
                            "{between = ['base', 'a'], margin_db = 25}") +
                    talk("handheld", 1.5, 1.5) + talk("a", 4, 1.2));
  EXPECT_EQ(story.spurt(0).mode, "network");
  EXPECT_GT(plainly_heard(story, 0, "a").intelligibility, 0.4);
  EXPECT_GT(plainly_heard(story, 1, "handheld").intelligibility, 0.4);
}

TEST_P(PlainRadios, ABridgeLetsNoIndividualCallNoTextAndNoOtherGroupCross) {
  const Story story(
      bridged(4, "{name = 'b', group = 'other'}", "{between = ['gate', 'b'], margin_db = 20}") +
          talk("a", 0.5, 0.7, "to = 'gate'") + talk("b", 2, 0.7) +
          "[[event]]\nat_s = 3\nnode = 'a'\ndo = 'text'\ntext = 'secret'\n",
      {"node.gate.more_groups=['other']"});
  EXPECT_GT(story.heard(0, "gate").frames_received, 0);
  EXPECT_GT(story.heard(1, "gate").frames_received, 0);
  EXPECT_THAT(story.events("gate", "message-received"), SizeIs(1));
  EXPECT_EQ(story.node("far").airtime_s, 0);
}

TEST_P(PlainRadios, ABridgeSendsItsCallsign) {
  const Story story(bridged(is_fm() ? 14 : 2) + talk("a", 0.3, 0.5), {"node.far.callsign='K1A'"});
  const std::vector<nlohmann::json> heard = story.events("handheld", "reception");
  ASSERT_THAT(heard, SizeIs(is_fm() ? 2 : 1));
  if (!is_fm()) {
    EXPECT_EQ(heard.front().at("source"), "K1A");
    return;
  }
  // Each character is a dot's time.
  const Wav audio = story.audio("handheld");
  double time_s = story.events("handheld", "reception-began").back().at("t_s");
  while (time_s < 14 && audio.peak(time_s, time_s + 0.002) < 2000) {
    time_s += 0.002;
  }
  std::string keyed;
  for (; keyed.size() < 40; time_s += 0.06) {
    keyed += audio.peak(time_s + 0.02, time_s + 0.04) > 2000 ? '=' : ' ';
  }
  EXPECT_EQ(keyed, "=== = ===   = === === === ===   = ===   ");
}

TEST_P(PlainRadios, ABridgeGivesEachTalkerTheWholeTalkLimit) {
  const Story story(
      bridged(7, "{name = 'b', group = 'team'}",
              "{between = ['gate', 'b'], margin_db = 20}, {between = ['a', 'b'], margin_db = 20}") +
          talk("a", 0.3, 2.5) + talk("b", 2.95, 2.5),
      {"floor.talk_limit_s=3"});
  EXPECT_GT(plainly_heard(story, 0, "handheld").intelligibility, 0.45);
  EXPECT_GT(plainly_heard(story, 1, "handheld").intelligibility, 0.45);
}

TEST_P(PlainRadios, TwoBridgesOnOneChannelDoNotFeedEachOther) {
  const Story story(bridged(4,
                            "{name = 'gate2', group = 'team'}, " +
                                plain("far2", ", bridge = {terminal = 'gate2', group = 'team'}"),
                            "{between = ['gate2', 'a'], margin_db = 20}, {between = ['gate2', "
                            "'gate'], margin_db = 20},"
                            "{between = ['far2', 'handheld'], margin_db = 20}, {between = ['far2', "
                            "'far'], margin_db = 20}") +
                    talk("handheld", 0.5, 1.5));
  EXPECT_GT(story.audio("a").peak(), 1000);
  EXPECT_EQ(story.node("far").airtime_s + story.node("far2").airtime_s, 0);
}

TEST_P(PlainRadios, AnEmergencyIsSentOverASignalThatHoldsTheChannel) {
  const Story story(bridged(3) + talk("handheld", 0.3, 10) + talk("a", 1.5, 1, "emergency = true"));
  EXPECT_EQ(story.spurt(0).ended_by, "pre-empted");
  ASSERT_THAT(story.events("far", "press"), SizeIs(1));
  EXPECT_LT(story.events("far", "press").front().at("t_s"), 2);
}

TEST_P(PlainRadios, EndTheirOwnTransmissionsAtTheTalkLimit) {
  const Story story("floor = {talk_limit_s = 1, talk_warning_s = 0}\n" + bridged(3.5) +
                    talk("handheld", 0.2, 10) +
                    "[[event]]\nat_s = 1.8\nnode = 'a'\ndo = 'permanent-on'\n");
  for (const char* name : {"handheld", "far"}) {
    ASSERT_THAT(story.events(name, "ended"), SizeIs(1)) << name;
    EXPECT_EQ(story.events(name, "ended").front().at("by"), "time-limit");
    EXPECT_NEAR(story.node(name).airtime_s, 1.1, 0.1);
  }
}

TEST_P(PlainRadios, ABridgeDoesNotTalkOverUsersOfAnotherToneOrAccessNumberUntilTheTalkLimit) {
  const std::string own = is_fm() ? "ctcss_hz=88.5" : "access_number=1";
  const auto heard_peak = [&](const std::vector<std::string>& more, double other_s, double from_s) {
    std::vector<std::string> settings{"node.far." + own, "node.handheld." + own};
    settings.insert(settings.end(), more.begin(), more.end());
    const Story story(bridged(4.5, plain("other", is_fm() ? ", ctcss_hz = 123.0" : ""),
                              "{between = ['far', 'other'], margin_db = 20}") +
                          talk("other", 0.1, other_s) + talk("a", 1, 0.5) + talk("a", 3.3, 0.5),
                      settings);
    return story.audio("handheld").peak(from_s, from_s + 1.2);
  };
  EXPECT_EQ(heard_peak({}, 1.5, 1), 0);
  EXPECT_GT(heard_peak({}, 1.5, 3.3), 1000);
  EXPECT_EQ(heard_peak({}, 4.2, 3.3), 0);
  EXPECT_GT(heard_peak({"floor={talk_limit_s=2, talk_warning_s=0}"}, 4.2, 3.3), 1000);
}

TEST(PlainBridge, EndsAStuckCarrierAtTheTalkLimitAndServesAgainOnceItHasGone) {
  const Story story(R"(
    duration_s = 9
    floor = {talk_limit_s = 1.5, talk_warning_s = 0, talk_rest_s = 0}
    node = [{name = "gate"}, {name = "a"}, {name = "h", mode = "fm", frequency_hz = 451e6},
            {name = "far", mode = "fm", frequency_hz = 451e6, bridge = {terminal = "gate", group = ""}}]
    link = [{between = ["gate", "a"], margin_db = 20}, {between = ["far", "h"], margin_db = 20}]
    interferer = [{kind = "tone", nodes = ["far"], frequency_hz = 451e6, over_noise_db = 10, for_s = 6}]
    event = [{at_s = 3, node = "a", do = "talk", for_s = 0.5},
             {at_s = 7.7, node = "h", do = "talk", for_s = 0.7}])");
  ASSERT_THAT(story.report().spurts, SizeIs(3));
  EXPECT_EQ(story.spurt(0).ended_by, "time-limit");
  EXPECT_EQ(story.spurt(1).talker, "a");
  EXPECT_GT(story.audio("h").peak(3, 4), 1000);
  EXPECT_GT(story.spurt(2).pressed_s, 7.7);
  EXPECT_GT(story.audio("a").peak(7.7), 1000);
}

TEST(PlainBridge, TakesNoM17ThatIsForAnotherStationOrAccessNumber) {
  const Story story(R"(
    duration_s = 2.5
    node = [{name = "gate"}, {name = "far", mode = "m17", bridge = {terminal = "gate", group = ""}},
            {name = "x", mode = "m17", destination = "AB1CD"}, {name = "y", mode = "m17", access_number = 3}]
    link = [{between = ["far", "x"], margin_db = 20}, {between = ["far", "y"], margin_db = 20}]
    event = [{at_s = 0.2, node = "x", do = "talk", for_s = 0.5},
             {at_s = 1.2, node = "y", do = "talk", for_s = 0.5}])");
  EXPECT_THAT(story.events("far", "reception"), SizeIs(2));
  EXPECT_THAT(story.report().spurts, IsEmpty());
}

TEST(PlainBridge, TheExampleIsUnderstoodBothWaysThroughARelay) {
  const Story story(read_text_file(source_folder / "scenarios/fm-bridge.toml"),
                    {"duration_s=10.5"});
  EXPECT_EQ(story.heard(0, "scout").via, "ridge");
  EXPECT_THAT(story.report().expectations.at(0).failures, IsEmpty());
}

TEST(PlainScenario, RefusesWhatAPlainRadioCannotDo) {
  const std::string toml = R"(
    duration_s = 1
    node = [{name = "gate", group = "team"}, {name = "h", mode = "fm"},
            {name = "far", mode = "fm", bridge = {terminal = "gate", group = "team"}}])";
  for (const auto& [setting, cause] :
       {std::pair("node.far.bridge.group='other'", "must be gate's own group"),
        {"node.far.bridge={terminal='gate'}", "group"},
        {"node.far.bridge.terminal='h'", "must name a terminal"},
        {"node.far.squelch_db=0", "a bridge needs its squelch"},
        {"node.h.group='team'", "has only its frequency"},
        {"node.h.access_number=1", "needs the mode m17"},
        {"engine='bursts'", "an FM or M17 radio"},
        {"event=[{at_s=0, node='h', do='text', text='hi'}]", "can only talk"},
        {"event=[{at_s=0, node='h', do='talk', for_s=1, emergency=true}]", "can only talk"},
        {"event=[{at_s=0, node='gate', do='talk', for_s=1, to='h'}]", "no individual calls"},
        {"event=[{at_s=0, node='far', do='talk', for_s=1}]", "only what its group says"}}) {
    EXPECT_THAT(([&, each = setting] { scenario_of(toml, {each}); }),
                testing::ThrowsMessage<InputError>(HasSubstr(cause)))
        << setting;
  }
}

}  // namespace
}  // namespace talkaround::test
