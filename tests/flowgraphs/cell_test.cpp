#include <fmt/core.h>
#include <gmock/gmock.h>

#include "core/files.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using testing::ElementsAre;

void expect_whole(const Story& story, std::size_t spurt, const std::string& listener,
                  const std::string& delivery) {
  EXPECT_EQ(story.heard(spurt, listener).delivery, delivery) << spurt << listener;
  EXPECT_EQ(story.heard(spurt, listener).frames_received, story.spurt(spurt).frames_sent)
      << spurt << listener;
}

TEST(Cell, CarriesRealSpeechInEveryProfileWithEitherSetUp) {
  for (const std::string profile : {"wide", "wide-opus", "narrow"}) {
    for (const std::string setup : {"combined", "separate"}) {
      const Story story(cell({3}) + R"(
        duration_s = 8
        event = [{at_s = 3, node = "a1", do = "talk", for_s = 3, audio = ")" TALKAROUND_REAL_SPEECH
                                    R"("},
                 {at_s = 6.6, node = "a2", do = "talk", for_s = 0.8}])",
                        {"profile=" + profile, "floor.call_setup=" + setup});
      EXPECT_EQ(story.spurt(0).mode, "network");
      expect_whole(story, 0, "a3", "broadcast");
      expect_whole(story, 1, "a1", "broadcast");
      EXPECT_EQ(story.node("base").late_bursts + story.node("a1").late_bursts, 0);

      const Wav wav = story.audio("a3");
      const auto from = static_cast<std::size_t>(story.spurt(0).speech_s.value() * wav.rate_hz);
      const Likeness likeness = compare_envelopes(real_speech(wav.rate_hz, 2.5),
                                                  std::span(wav.pcm).subspan(from), wav.rate_hz);
      EXPECT_GT(likeness.correlation, 0.8) << profile;
      EXPECT_NEAR(likeness.delay_ms, story.heard(0, "a3").mouth_to_ear_ms.value(), 12) << profile;
    }
  }
}

TEST(Cell, MeetsItsDelaysAndPreEmptsWithOnePress) {
  const Story story(cell({4}) + R"(
    duration_s = 6
    event = [{at_s = 0, node = "a4", do = "power-off"},
             {at_s = 1, node = "a1", do = "talk", for_s = 1}, {at_s = 2.5, node = "a2", do = "talk", for_s = 3},
             {at_s = 3, node = "a4", do = "power-on"}, {at_s = 3.5, node = "a1", do = "talk", for_s = 0.3},
             {at_s = 4, node = "a3", do = "talk", for_s = 1.5}])",
                    {"node.a3.priority=3"});
  EXPECT_LT(story.spurt(0).access_ms.value(), 250);
  EXPECT_LT(story.spurt(1).access_ms.value(), 150);
  EXPECT_LT(story.heard(1, "a1").mouth_to_ear_ms.value(), 200);
  EXPECT_LT(story.heard(1, "a4").first_audio_s.value(), 3.35);
  EXPECT_EQ(story.spurt(2).reason, "floor-taken");
  EXPECT_EQ(story.spurt(1).ended_by, "pre-empted");
  EXPECT_EQ(story.spurt(3).outcome, "granted");
  EXPECT_LT(story.spurt(3).access_ms.value(), 400);
  expect_whole(story, 3, "a2", "broadcast");
}

TEST(Cell, WiresharkReadsTheFloorExchange) {
  const Story story(cell({4}) + R"(
    duration_s = 5
    floor = {queue = true, talk_limit_s = 30}
    infrastructure.hang_s = 0.5
    event = [{at_s = 1, node = "a1", do = "talk", for_s = 3}, {at_s = 1.3, node = "a2", do = "talk", for_s = 0.7},
             {at_s = 2.5, node = "a3", do = "talk", for_s = 1}, {at_s = 2.9, node = "a4", do = "talk", for_s = 0.1, to = "a3"}])",
                    {"node.a3.priority=3"});
  const auto fields = [&](const std::string& filter, const std::string& names) {
    return Desk()
        .run(fmt::format("tshark -r {} -Y '{}' -T fields -E separator=, -e {} | uniq",
                         story.file("floor.pcap").string(), filter, names))
        .out;
  };
  const std::string poc = "rtcp.app.poc1.";
  const auto of_type = [](int subtype) { return fmt::format("rtcp.app.subtype == {}", subtype); };
  EXPECT_EQ(fields("!rtcp || _ws.malformed || _ws.expert", "frame.number"), "");
  EXPECT_EQ(fields(of_type(0), "ip.src -e " + poc + "priority"),
            "127.1.0.2,1\n127.1.0.3,1\n127.1.0.4,3\n127.1.0.5,1\n");
  EXPECT_EQ(fields(of_type(1), "ip.dst -e " + poc + "stt"), "127.1.0.2,30\n127.1.0.4,30\n");
  EXPECT_EQ(fields(of_type(2), poc + "ssrc.granted -e " + poc + "disp.name"), "2,a1\n4,a3\n");
  EXPECT_EQ(fields(of_type(18), "ip.dst -e " + poc + "disp.name"), "127.1.0.2,a3\n");
  EXPECT_EQ(fields(of_type(3), poc + "reason.code -e " + poc + "reason.phrase"), "1,callee-busy\n");
  EXPECT_EQ(fields(of_type(4) + " && ip.src == 127.1.0.2",
                   poc + "last.pkt.seq.no -e " + poc + "ignore.seq.no"),
            fmt::format("{},0x0000\n", story.spurt(0).frames_sent - 1));
  EXPECT_EQ(fields(of_type(4) + " && ip.src == 127.1.0.3", poc + "ignore.seq.no"), "0x0001\n");
  EXPECT_EQ(fields(of_type(6), "ip.dst -e " + poc + "reason.code"), "127.1.0.2,4\n");
  EXPECT_EQ(fields(of_type(7) + " && ip.src == 127.1.0.2", poc + "ack.subtype"), "18\n");
  EXPECT_EQ(fields(of_type(9), poc + "qsresp.priority -e " + poc + "qsresp.position"), "1,1\n");
  EXPECT_EQ(fields("rtcp.app.subtype in {1, 5, 6, 8, 11, 18}", "rtcp.app.subtype"),
            "1\n8\n6\n18\n1\n5\n11\n");
}

TEST(Cell, ALargerGroupTakesTheStreamInMidSentenceAndTheLastCallerIsRefused) {
  const Story story(cell({3, 5, 2, 2}) + R"(
    duration_s = 9
    infrastructure = {streams = 1, hang_s = 0.5}
    event = [{at_s = 2, node = "a1", do = "talk", for_s = 6.5}, {at_s = 3, node = "b1", do = "talk", for_s = 3},
             {at_s = 4, node = "c1", do = "talk", for_s = 1.5}, {at_s = 5, node = "d1", do = "talk", for_s = 0.5}])");
  std::vector<std::string> deliveries;
  for (const auto& event : story.events("a2", "played")) {
    if (deliveries.empty() || deliveries.back() != event.at("delivery")) {
      deliveries.push_back(event.at("delivery"));
    }
  }
  EXPECT_THAT(deliveries, ElementsAre("broadcast", "unicast", "broadcast"));
  EXPECT_GE(story.spurt(0).received_percent(story.heard(0, "a2")), 98);
  EXPECT_GE(story.spurt(0).received_percent(story.heard(0, "a3")), 98);
  expect_whole(story, 1, "b5", "broadcast");
  expect_whole(story, 2, "c2", "unicast");
  EXPECT_EQ(story.spurt(3).outcome, "denied");
  EXPECT_EQ(story.spurt(3).reason, "no-channel");
  EXPECT_EQ(story.audio("d2").peak(), 0);
}

TEST(Cell, UsesAllEightVoiceSlotsAtOnce) {
  const Story story(cell({2, 2, 2, 2}) + R"(
    duration_s = 4
    infrastructure.streams = 0
    event = [{at_s = 2, node = "a1", do = "talk", for_s = 1.5}, {at_s = 2, node = "b1", do = "talk", for_s = 1.5},
             {at_s = 2, node = "c1", do = "talk", for_s = 1.5}, {at_s = 2, node = "d1", do = "talk", for_s = 1.5}])");
  EXPECT_EQ(story.report().infrastructure->peak_slots_used, 8);
  for (std::size_t index = 0; index < 4; ++index) {
    expect_whole(story, index, story.spurt(index).listeners.at(0).name, "unicast");
  }
}

TEST(Cell, SessionsMayComeBeforeTheBearer) {
  const Story story(cell({3}) + R"(
    duration_s = 5
    infrastructure.bearer = false
    event = [{at_s = 1, node = "a1", do = "talk", for_s = 1}, {at_s = 2.5, node = "base", do = "bearer-on"},
             {at_s = 3, node = "a1", do = "talk", for_s = 1}])");
  expect_whole(story, 0, "a2", "unicast");
  expect_whole(story, 1, "a2", "broadcast");
}

TEST(Cell, TerminalsFallBackWithinTwoSecondsAndReturn) {
  const Story story(cell({3}, "{between = ['a1', 'a2'], margin_db = 20}") + R"(
    duration_s = 10
    event = [{at_s = 1, node = "a3", do = "talk", for_s = 3}, {at_s = 2, node = "base", do = "power-off"},
             {at_s = 2.2, node = "a1", do = "talk", for_s = 4}, {at_s = 5, node = "base", do = "power-on"},
             {at_s = 8, node = "a1", do = "talk", for_s = 1}])");
  const auto modes = story.events("a2", "mode");
  ASSERT_EQ(modes.size(), 3);
  EXPECT_LT(modes[1].at("t_s"), 4);
  EXPECT_EQ(story.spurt(0).ended_by, "no-ack");
  EXPECT_EQ(story.spurt(1).mode, "direct");
  EXPECT_EQ(story.spurt(1).ended_by, "release");
  EXPECT_EQ(story.heard(1, "a2").delivery, "direct");
  expect_whole(story, 2, "a3", "broadcast");
}

TEST(Cell, NobodyReturnsBetweenTwoSpurtsOfDirectMode) {
  const Story story(cell({2}, "{between = ['a1', 'a2'], margin_db = 20}") + R"(
    duration_s = 6
    event = [{at_s = 0, node = "base", do = "power-off"}, {at_s = 2, node = "base", do = "power-on"},
             {at_s = 1, node = "a1", do = "talk", for_s = 3}, {at_s = 3, node = "a2", do = "talk", for_s = 2}])",
                    {"node.a2.priority=3"});
  EXPECT_EQ(story.spurt(1).ended_by, "release");
  EXPECT_GT(story.spurt(1).received_percent(story.heard(1, "a1")), 90);
  EXPECT_EQ(story.events("a1", "mode").size(), 1);
}

TEST(Cell, AFullCellStillPreEmptsInTime) {
  const Story story(cell({2, 2, 2, 2}) + R"(
    duration_s = 5
    infrastructure.streams = 0
    event = [{at_s = 2, node = "a1", do = "talk", for_s = 3, to = "a2"}, {at_s = 2, node = "b1", do = "talk", for_s = 3, to = "b2"},
             {at_s = 2, node = "c1", do = "talk", for_s = 3, to = "c2"}, {at_s = 2, node = "d1", do = "talk", for_s = 3, to = "d2"},
             {at_s = 4, node = "a2", do = "talk", for_s = 1, to = "a1"}])",
                    {"node.a2.priority=3"});
  EXPECT_LT(story.spurt(4).access_ms.value(), 400);
}

TEST(Cell, TerminalsRegisterAgainWhenTheControlNodeRestartsAtOnce) {
  const Story story(cell({2}) + R"(
    duration_s = 4
    event = [{at_s = 1, node = "base", do = "power-off"}, {at_s = 1.1, node = "base", do = "power-on"},
             {at_s = 3, node = "a1", do = "talk", for_s = 0.5}])");
  expect_whole(story, 0, "a2", "unicast");
}

TEST(Cell, TheTalkLimitWarnsAndThenEndsASpurt) {
  const Story story(cell({2}) + R"(
    duration_s = 5
    floor = {talk_limit_s = 2, talk_warning_s = 1}
    infrastructure.hang_s = 0.5
    event = [{at_s = 1, node = "a1", do = "talk", for_s = 2.8}, {at_s = 4, node = "a1", do = "talk", for_s = 0.5}])");
  EXPECT_EQ(story.spurt(0).ended_by, "time-limit");
  EXPECT_EQ(story.events("a2", "time-warning").size(), 1);
  EXPECT_EQ(story.spurt(1).reason, "retry-after");
}

TEST(Cell, TwentyGroupsShareTwoStreams) {
  const Story story(read_text_file(source_folder / "scenarios/shared-streams.toml"));
  ASSERT_FALSE(story.report().expectations.empty());
  for (const auto& expectation : story.report().expectations) {
    EXPECT_THAT(expectation.failures, testing::IsEmpty());
  }
  EXPECT_EQ(story.report().infrastructure->groups, 20);
  EXPECT_LE(story.report().infrastructure->peak_slots_reserved, 8);
}

TEST(IndividualCall, ReachesOnlyItsCalleeOnTheNetwork) {
  const Story story(cell({4}) + R"(
    duration_s = 6
    event = [{at_s = 0, node = "a4", do = "power-off"},
             {at_s = 1, node = "a1", do = "talk", for_s = 1, to = "a2"}, {at_s = 1.5, node = "a3", do = "talk", for_s = 0.3, to = "a2"},
             {at_s = 2.5, node = "a2", do = "talk", for_s = 1, to = "a1"}, {at_s = 4, node = "a3", do = "talk", for_s = 1, to = "a4"}])");
  expect_whole(story, 0, "a2", "unicast");
  EXPECT_EQ(story.spurt(1).reason, "callee-busy");
  expect_whole(story, 2, "a1", "unicast");
  EXPECT_EQ(story.spurt(3).reason, "callee-absent");
  EXPECT_EQ(story.audio("a3").peak(), 0);
}

TEST(IndividualCall, PriorityThreeInterruptsATalkerInAnotherCall) {
  for (const auto& [first, urgent] :
       {std::pair("", ", to = 'a1'"), std::pair(", to = 'a2'", ", to = 'a1'"),
        std::pair(", to = 'a2'", "")}) {
    const Story story(cell({3}) + fmt::format(R"(
      duration_s = 3.5
      event = [{{at_s = 1, node = "a1", do = "talk", for_s = 2.4{}}}, {{at_s = 2, node = "a3", do = "talk", for_s = 1{}}}])",
                                              first, urgent),
                      {"node.a3.priority=3"});
    EXPECT_EQ(story.spurt(0).ended_by, "pre-empted") << first << urgent;
    EXPECT_GT(story.heard(1, "a1").frames_received, 20) << first << urgent;
  }
}

TEST(IndividualCall, IsDeniedWhileItsCalleeTalksToTheGroup) {
  const Story story(cell({3}) + R"(
    duration_s = 3
    event = [{at_s = 1, node = "a1", do = "talk", for_s = 1.5}, {at_s = 1.5, node = "a2", do = "talk", for_s = 0.5, to = "a1"}])");
  EXPECT_EQ(story.spurt(1).reason, "callee-busy");
  expect_whole(story, 0, "a2", "broadcast");
}

TEST(IndividualCall, MayBeginOverAnUrgentCallThatItsCallerHears) {
  const Story story(cell({3}) + R"(
    duration_s = 3
    event = [{at_s = 1, node = "a3", do = "talk", for_s = 1.9}, {at_s = 1.5, node = "a1", do = "talk", for_s = 1, to = "a2"}])",
                    {"node.a3.priority=3"});
  EXPECT_EQ(story.spurt(1).ended_by, "release");
}

TEST(IndividualCall, CrossesARelayThatDoesNotPlayItAndEndsWhenNobodyAnswers) {
  const Story story(chain + R"(
    duration_s = 13
    event = [{at_s = 0, node = "a", do = "talk", for_s = 5, to = "c"}, {at_s = 6, node = "c", do = "power-off"},
             {at_s = 6.5, node = "a", do = "talk", for_s = 4, to = "c"}, {at_s = 11, node = "a", do = "talk", for_s = 1, to = "b"}])");
  EXPECT_EQ(story.spurt(0).ended_by, "release");
  EXPECT_EQ(story.heard(0, "c").via, "b");
  EXPECT_GT(story.spurt(0).received_percent(story.heard(0, "c")), 90);
  EXPECT_EQ(story.spurt(1).ended_by, "no-ack");
  EXPECT_EQ(story.audio("b").peak(0, 11), 0);
  expect_whole(story, 2, "b", "direct");
}

TEST(Messages, ArriveWithTheirReportsInBothModesAndDuringACall) {
  const std::string text = "Größe: " + std::string(131, 'x');
  const std::string events = fmt::format(R"(
    duration_s = 40
    event = [{{at_s = 0, node = "a4", do = "power-off"}}, {{at_s = 1, node = "a2", do = "talk", for_s = 8}},
             {{at_s = 2, node = "a1", do = "text", to = "a3", text = "{}"}},
             {{at_s = 12, node = "a3", do = "status-message", status = 7}},
             {{at_s = 13, node = "a1", do = "text", to = "a4", text = "anyone?"}}])",
                                         text);
  const std::string row = R"(
    node = [{name = "a1"}, {name = "a2"}, {name = "a3"}, {name = "a4"}]
    link = [{between = ["a1", "a2"], margin_db = 20}, {between = ["a2", "a3"], margin_db = 20}])";
  for (const std::string& nodes : {cell({4}), row}) {
    const Story story(nodes + events);
    const auto& messages = story.report().messages;
    ASSERT_EQ(messages.size(), 3);
    EXPECT_EQ(messages[0].outcome, "delivered");
    EXPECT_EQ(messages[0].recipients.size(), 1);
    ASSERT_EQ(story.events("a3", "message-received").size(), 1);
    EXPECT_EQ(story.events("a3", "message-received")[0].at("text"), text);
    EXPECT_EQ(story.events("a2", "message-received").at(0).at("status"), 7);
    EXPECT_EQ(messages[1].recipients.at("a1").verdict, "delivered");
    EXPECT_EQ(messages[1].recipients.at("a2").verdict, "delivered");
    EXPECT_EQ(messages[2].outcome, "unconfirmed");
    EXPECT_EQ(story.heard(0, "a3").frames_received, story.spurt(0).frames_sent);
  }
}

}  // namespace
}  // namespace talkaround::test
