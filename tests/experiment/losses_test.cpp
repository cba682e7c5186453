#include <gmock/gmock.h>

#include "core/files.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using experiment::Cause;
using experiment::ListenerReport;
using experiment::Loss;
using experiment::SpurtReport;
using testing::HasSubstr;

const std::string two_radios = R"(
  node = [{name = "a"}, {name = "b"}]
  link = [{between = ["a", "b"], margin_db = 20}]
)";

/// a talks from 0.1 to 3.1 s.
std::string a_talks(const std::string& more_events = "") {
  return "duration_s = 3.5\nevent = [{at_s = 0.1, node = 'a', do = 'talk', for_s = 3}, " +
         more_events + "]\n";
}

std::string outage(const std::string& ends, const std::string& margin_db, double until_s = 1.5) {
  return fmt::format(
      "{{at_s = 1, do = 'set-link', between = {0}, margin_db = {1}}}, "
      "{{at_s = {2}, do = 'set-link', between = {0}, margin_db = 20}}",
      ends, margin_db, until_s);
}

void expect_counts_to_add_up(const experiment::Report& report) {
  for (const SpurtReport& spurt : report.spurts) {
    for (const ListenerReport& listener : spurt.listeners) {
      int frames = listener.frames_received;
      for (const Loss& loss : listener.losses) {
        frames += loss.frames;
      }
      EXPECT_EQ(frames, spurt.frames_said) << spurt.talker << " to " << listener.name;
    }
  }
}

/// The listener's losses of the first spurt between two times, which must all be of one kind, as
/// one.
Loss only_loss(const Story& story, const std::string& listener, Cause cause, double from_s = 0,
               double until_s = 1e9) {
  expect_counts_to_add_up(story.report());
  Loss all{};
  for (const Loss& loss : story.heard(0, listener).losses) {
    if (loss.from_s >= from_s && loss.from_s < until_s) {
      EXPECT_EQ(loss.blame.cause, cause) << loss.blame.why << " from " << loss.from_s;
      all.frames == 0 ? void(all = loss) : all.take_in(loss);
    }
  }
  return all;
}

TEST(Loss, AGoodLinkHasNone) {
  const Story story(two_radios + a_talks());
  EXPECT_THAT(story.heard(0, "b").losses, testing::IsEmpty());
  EXPECT_NEAR(story.spurt(0).frames_said, 76, 1);
  EXPECT_EQ(story.report().summary.heard_percent, 100);
  EXPECT_EQ(story.report().summary.whole_percent, 100);
  EXPECT_NEAR(story.report().summary.bursts_per_frame.value(),
              1 + 1.0 * story.node("b").frames_relayed / story.spurt(0).frames_said, 1e-3);
  EXPECT_LE(story.node("b").frames_relayed, 7) << "until it knows that nobody needs it";
}

TEST(Loss, WhatIsSaidAfterTheNodeHasGivenUpIsNotSent) {
  const Story story(
      two_radios + "duration_s = 12\nevent = [{at_s = 0.5, node = 'a', do = 'talk', for_s = 11}, " +
      outage("['a', 'b']", "-10", 6.2) + "]");
  const SpurtReport& spurt = story.spurt(0);
  ASSERT_EQ(spurt.ended_by, "no-ack");
  EXPECT_NEAR(spurt.frames_said, 11 / 0.04, 2);
  EXPECT_EQ(only_loss(story, "b", Cause::not_sent, 1.5).frames,
            spurt.frames_said - spurt.frames_sent);
  EXPECT_NEAR(*story.report().summary.heard_percent, 100 * 0.5 / 11, 1);
  EXPECT_EQ(story.report().summary.whole_percent, 0);
  EXPECT_EQ(story.heard(0, "b").losses.back().blame.why,
            "not sent, as a gave up for want of an Ack: weak signal on a to b");
}

TEST(Loss, NothingIsSaidAfterTheFloorIsRightlyTaken) {
  const Story story(two_radios + a_talks("{at_s = 1.1, node = 'b', do = 'talk', for_s = 1}"),
                    {"node.b.priority=3"});
  ASSERT_EQ(story.spurt(0).ended_by, "pre-empted");
  EXPECT_EQ(story.spurt(0).frames_said, story.spurt(0).frames_sent);
}

TEST(Loss, FramesThatTheTalkerDropsAreNotSent) {
  const Story story(two_radios +
                    a_talks("{at_s = 1, node = 'a', do = 'drop', message = 'voice', count = 3}"));
  EXPECT_EQ(only_loss(story, "b", Cause::not_sent).frames, 3);
  EXPECT_EQ(story.events("a", "dropped").size(), 3);
}

TEST(Loss, WithoutARelayThereIsNoRoute) {
  const Story story(chain + a_talks(), {"relay.policy=off"});
  const Loss loss = only_loss(story, "c", Cause::no_route);
  EXPECT_EQ(loss.frames, story.spurt(0).frames_said);
  EXPECT_EQ(loss.blame.from, "b");
  EXPECT_EQ(story.report().summary.heard_percent, 50);
  EXPECT_NEAR(
      only_loss(Story(two_radios + a_talks(outage("['a', 'b']", "-inf"))), "b", Cause::no_route)
          .frames,
      12.5, 1);
}

TEST(Loss, AWeakSignalUpstreamNamesItsHopAndMargin) {
  const Story story(chain + a_talks(outage("['a', 'b']", "-4")));
  const Loss loss = only_loss(story, "c", Cause::weak_signal, 0.9);
  EXPECT_NEAR(loss.frames, 12.5, 1);
  EXPECT_NEAR(loss.from_s, 0.96, 0.05);
  EXPECT_EQ(std::pair(loss.blame.from, loss.blame.to),
            std::pair(std::string("a"), std::string("b")));
  EXPECT_NEAR(loss.blame.margin_db.value(), -4, 0.3);
}

TEST(Loss, AFadeIsAWeakSignal) {
  const Story story(two_radios + a_talks(),
                    {"channel.fading=rayleigh", "channel.speed_kmh=20", "link.0.margin_db=7"});
  const Loss loss = only_loss(story, "b", Cause::weak_signal);
  EXPECT_GT(loss.frames, 4);
  EXPECT_LT(loss.blame.margin_db.value(), -1);
}

// x is hidden from a and in another group. Each seed puts its bursts elsewhere in a's frame.
TEST(Loss, AHiddenTalkerCollides) {
  int frames = 0;
  for (int seed = 1; seed <= 4; ++seed) {
    const Story story(
        R"(node = [{name = "a"}, {name = "b"}, {name = "c"}, {name = "x", group = "g"}, {name = "y", group = "g"}]
      link = [{between = ["a", "b"], margin_db = 15}, {between = ["a", "c"], margin_db = 15}, {between = ["x", "b"], margin_db = 30},
              {between = ["x", "y"], margin_db = 30}, {between = ["y", "b"], margin_db = 30}]
    )" + a_talks("{at_s = 0.11, node = 'x', do = 'talk', for_s = 2}"),
        {fmt::format("seed={}", seed)});
    const Loss loss = only_loss(story, "b", Cause::collision, 0, 2.2);
    frames += loss.frames;
    EXPECT_THAT(loss.blame.why, testing::MatchesRegex("|collision with [xy] on a to b"));
  }
  EXPECT_GT(frames, 5);
}

TEST(Loss, AnInterfererIsInterference) {
  // It meets 13 frames. A carrier this strong costs only those before
  // it is notched.
  for (const auto& [kind, least, most] :
       {std::tuple("noise", 12, 13), std::tuple("tone", 0, 3), std::tuple("fm", 1, 3)}) {
    const Story story(
        two_radios + a_talks(),
        {fmt::format("interferer=[{{kind = '{}', over_noise_db = 100, at_s = 1, for_s "
                     "= 0.5, nodes = ['b']}}]",
                     kind)});
    EXPECT_THAT(only_loss(story, "b", Cause::interference).frames,
                testing::AllOf(testing::Ge(least), testing::Le(most)))
        << kind;
  }
}

TEST(Loss, ACarrierThatTheReceiverRemovesIsNotBlamedForAMissingRoute) {
  const Story story(
      chain + a_talks(),
      {"node.b.relays=false", "interferer=[{kind = 'tone', offset_hz = 2e4, over_noise_db = 30}]"});
  EXPECT_EQ(story.heard(0, "b").frames_received, story.spurt(0).frames_said);
  EXPECT_EQ(story.heard(0, "c").frames_lost_to(Cause::no_route), story.spurt(0).frames_said);
}

TEST(Loss, ImpulsesAreInterference) {
  const Story story(two_radios + a_talks() +
                    "interferer = [{kind = 'impulses', over_noise_db = 60, per_s = 2000, width_us "
                    "= 100, at_s = 1, "
                    "for_s = 0.6, nodes = ['b']}]");
  EXPECT_GT(only_loss(story, "b", Cause::interference).frames, 5);
}

TEST(Loss, AListenerThatTalksTooIsDeaf) {
  const Story story(two_radios + a_talks("{at_s = 0.1, node = 'b', do = 'talk', for_s = 1}"));
  expect_counts_to_add_up(story.report());
  int frames = 0;
  for (const auto& [spurt, listener] : {std::pair(0, "b"), std::pair(1, "a")}) {
    for (const Loss& loss : story.heard(spurt, listener).losses) {
      EXPECT_THAT(loss.blame.cause, testing::AnyOf(Cause::own_transmission, Cause::not_sent));
    }
    frames += story.heard(spurt, listener).frames_lost_to(Cause::own_transmission);
  }
  EXPECT_GT(frames, 0);
}

TEST(Loss, ARelaysBurstThatMissesItsTimeIsLate) {
  const Story story(chain + a_talks("{at_s = 2, node = 'b', do = 'radio-fault', fault = 'late'}"),
                    {}, experiment::RadioKind::virtual_usrp);
  const Loss loss = only_loss(story, "c", Cause::late, 1);
  EXPECT_GT(loss.frames, 0);
  EXPECT_LE(loss.frames, story.node("b").late_bursts);
  EXPECT_EQ(loss.blame.from, "b");
}

TEST(Loss, AFrameWhoseFateTheRunDidNotSeeIsNotScored) {
  const Story story(two_radios + a_talks(), {"duration_s=1.02"});
  EXPECT_EQ(story.spurt(0).frames_said, story.spurt(0).frames_sent - 1);
  EXPECT_THAT(story.heard(0, "b").losses, testing::IsEmpty());
}

TEST(Loss, AFaultThatKeepsARouteFromFormingIsNamed) {
  const std::string row =
      "node = [{name = 'a'}, {name = 'b'}, {name = 'c'}, {name = 'd'}]\nlink = [{between = ['a', "
      "'b'], margin_db = 20}, "
      "{from = 'b', to = 'c', margin_db = 20}, {from = 'c', to = 'b', margin_db = 20}, {between = "
      "['c', 'd'], margin_db = 20}]\n";
  const std::vector<std::tuple<std::string, std::string, Cause, std::string>> faults{
      {"", "link.1.margin_db=-5", Cause::weak_signal, "weak signal on b to c"},
      {"", "link.2.margin_db=-inf", Cause::no_route, "no link from c to b"},
      {"", "interferer=[{kind = 'noise', over_noise_db = 40, nodes = ['c']}]", Cause::interference,
       "interference on b to c"},
      {"{at_s = 0, node = 'c', do = 'tune', frequency_hz = 451e6}", "seed=1", Cause::no_route,
       "b and c were on different frequencies"},
      {"{at_s = 0, node = 'c', do = 'power-off'}", "seed=1", Cause::radio_off,
       "d's relay, c, was off"}};
  for (const auto& [event, assignment, cause, why] : faults) {
    const Story story(row + a_talks(event), {assignment, "duration_s=1"});
    const Loss loss = only_loss(story, "d", cause);
    // Over a link that works one way, a volunteer carries the start.
    EXPECT_EQ(loss.first_frame > 0, why == "no link from c to b");
    EXPECT_EQ(loss.first_frame + loss.frames, story.spurt(0).frames_said);
    EXPECT_THAT(loss.blame.why, HasSubstr(why));
  }
}

TEST(Loss, ATalkerThatGivesUpIsToldWhy) {
  const Story one_way(
      "node = [{name = 'a'}, {name = 'b'}]\nlink = [{from = 'a', to = 'b', margin_db = 20}]\n" +
      a_talks());
  EXPECT_THAT(only_loss(one_way, "b", Cause::not_sent).blame.why,
              testing::EndsWith("no link from b to a"));
  const Story dropped(two_radios +
                      a_talks("{at_s = 0, node = 'b', do = 'drop', message = 'ack', count = 99}, "
                              "{at_s = 0, node = 'a', do = 'drop', message = 'speech'}"));
  EXPECT_THAT(only_loss(dropped, "b", Cause::not_sent).blame.why,
              testing::EndsWith("dropping messages"));
  EXPECT_THAT(dropped.report().warnings,
              testing::ElementsAre(R"(a sent no "speech" that could be dropped)"));
}

TEST(Loss, AnInterfererThatTheFilterStopsIsNotBlamed) {
  const Story story(two_radios + a_talks() +
                        "interferer = [{kind = 'fm', over_noise_db = 20, offset_hz = 100e3}]",
                    {"profile=narrow", "link.0.margin_db=-0.7"});
  EXPECT_GT(only_loss(story, "b", Cause::weak_signal).frames, 0);
}

TEST(Loss, ARadioThatIsOffHearsNothingAndRelaysNothing) {
  const Story story(chain + a_talks("{at_s = 2.5, node = 'b', do = 'power-off'}"));
  EXPECT_NEAR(only_loss(story, "b", Cause::radio_off).frames, 17, 2);
  EXPECT_EQ(only_loss(story, "c", Cause::radio_off, 1).blame.why, "c's relay, b, was off");
}

TEST(Loss, ARadioInAnotherGroupsCallHearsThatOne) {
  const Story story(R"(
    duration_s = 3
    node = [{name = "a"}, {name = "b", more_groups = ["g"]}, {name = "x", group = "g"}]
    link = [{between = ["a", "b"], margin_db = 20}, {between = ["b", "x"], margin_db = 20}, {between = ["a", "x"], margin_db = 20}]
    event = [{at_s = 0.1, node = "x", do = "talk", for_s = 2.5}, {at_s = 1, node = "a", do = "talk", for_s = 0.8}])");
  EXPECT_EQ(story.heard(1, "b").frames_lost_to(Cause::other_call), story.spurt(1).frames_said);
}

TEST(Loss, OnlyTheCalleeOfAnIndividualCallIsScored) {
  const Story story(chain + a_talks(), {"event.0.to=b"});
  EXPECT_EQ(only_loss(story, "c", Cause::other_call).frames, story.spurt(0).frames_said);
  EXPECT_EQ(story.report().summary.pairs, 1);
  EXPECT_EQ(story.report().summary.whole_percent, 100);
}

TEST(Loss, InACellTheHopIsTheUplinkOrTheDownlink) {
  const std::string talk =
      "duration_s = 4\nevent = [{at_s = 0.6, node = 'a1', do = 'talk', for_s = 3}, ";
  for (const std::string terminal : {"a1", "a2"}) {
    const Story story(cell({3}, "{between = ['a1', 'a2'], margin_db = 30}") + talk +
                      outage("['base', '" + terminal + "']", "-5", 1.2) + "]");
    const Loss loss = only_loss(story, "a2", Cause::weak_signal);
    EXPECT_NEAR(loss.frames, 5, 1);
    EXPECT_EQ(loss.blame.why,
              terminal == "a1" ? "weak signal on a1 to base" : "weak signal on base to a2");
  }
}

TEST(Loss, TheCountsAddUpInAStorm) {
  const Story story(R"(
    duration_s = 50
    channel.fading = "rayleigh"
    node = [{name = "a"}, {name = "b", priority = 3}, {name = "c"}, {name = "d"}]
    link = [{between = ["a", "b"], margin_db = 12}, {between = ["b", "c"], margin_db = 8}, {between = ["c", "d"], margin_db = 12}]
    event = [{at_s = 0, node = "a", do = "permanent-on"}, {at_s = 45, node = "c", do = "power-off"}]
    conversation = [{nodes = ["b", "c"], at_s = 42}, {nodes = ["d"], at_s = 42, mean_press_s = 1}])");
  EXPECT_GT(story.spurt(0).frames_said, 1024);
  EXPECT_GE(std::ranges::count_if(story.report().summary.lost, std::identity()), 4);
  expect_counts_to_add_up(story.report());
}

TEST(Denial, EachHasItsReason) {
  const Story story(R"(
    duration_s = 4
    floor.talk_limit_s = 1
    node = [{name = "a"}, {name = "b"}, {name = "x", group = "g"}]
    link = [{between = ["a", "b"], margin_db = 20}, {between = ["a", "x"], margin_db = 20}]
    event = [{at_s = 0.1, node = "a", do = "talk", for_s = 1.5}, {at_s = 0.5, node = "b", do = "talk", for_s = 0.1},
             {at_s = 0.6, node = "x", do = "talk", for_s = 0.1}, {at_s = 2, node = "a", do = "talk", for_s = 0.1},
             {at_s = 3, node = "b", do = "power-off"}, {at_s = 3.1, node = "b", do = "talk", for_s = 0.1}]
    expect = [{spurt = 2, reason = "floor-taken"}, {spurt = 3, reason = "none"}, {spurt = 4, reason = "retry-after"},
              {spurt = 5, reason = "radio-off"}, {spurt = 1, reason = "none", max_speech_s = 0.1, min_ended_s = 1.1, min_heard_percent = 98},
              {spurt = 1, max_ended_s = 1}, {spurt = 2, min_heard_percent = 0}])");
  std::vector<std::size_t> failures;
  for (const auto& result : story.report().expectations) {
    failures.push_back(result.failures.size());
  }
  EXPECT_THAT(failures, testing::ElementsAre(0, 0, 0, 0, 0, 1, 1));
  EXPECT_EQ(story.report().summary.unserved_presses, 3);
}

TEST(Drop, KeepsOnlyTheChosenMessagesOffTheAir) {
  const Story story(two_radios +
                    a_talks("{at_s = 0, node = 'b', do = 'drop', message = 'ack', count = 2}"));
  const auto count = [&](const char* node, const char* kind) {
    return std::ranges::count_if(story.events(node, kind),
                                 [](const auto& each) { return each.at("message") == "ack"; });
  };
  const std::vector<nlohmann::json> own = story.events("a", "sent");
  const auto met_own = std::ranges::count_if(story.events("b", "sent"), [&](const auto& ack) {
    return std::ranges::any_of(own, [&](const auto& each) {
      return std::abs(each.at("on_air_s").template get<double>() -
                      ack.at("on_air_s").template get<double>()) < 1e-3;
    });
  });
  EXPECT_EQ(count("a", "heard"), count("b", "sent") - 2 - met_own);
  EXPECT_EQ(count("b", "dropped"), 2);
}

TEST(Summary, LeadsTheTerminalAndJunitAndTheLossesAreTold) {
  const Desk desk;
  desk.write("s.toml", two_radios + a_talks(outage("['a', 'b']", "-4")));
  const std::string out = desk.run("talkaround run s.toml --out r --junit j.xml").out;
  const auto report = nlohmann::json::parse(desk.read("r/report.json"));
  const int lost = report["spurts"][0]["listeners"]["b"]["lost"]["weak-signal"];
  const double heard = 100 - 100.0 * lost / report["spurts"][0]["frames_said"].get<int>();
  EXPECT_NEAR(report["summary"]["heard_percent"].get<double>(), heard, 0.001);
  EXPECT_THAT(out, testing::StartsWith(fmt::format("Heard {:.1f}% of what was said; whole 0.0%",
                                                   std::floor(10 * heard) / 10)));
  EXPECT_THAT(out, HasSubstr(fmt::format(
                       "b lost {} frames from 1.0 s: weak signal on a to b (-4 dB)", lost)));
  EXPECT_NEAR(
      std::stod(
          desk.run(
                  "xmllint --xpath 'string((//property[@name=\"heard_percent\"])[1]/@value)' j.xml")
              .out),
      heard, 0.001);
}

}  // namespace
}  // namespace talkaround::test
