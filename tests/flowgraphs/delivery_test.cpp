// Texts and alerts through whole nodes. Each run also watches for the faults of delivery.
#include <gmock/gmock.h>
#include <rapidcheck.h>

#include "bench/sketch.hpp"
#include "bench/worlds.hpp"
#include "core/error.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using bench::Sketch;
using experiment::Report;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

TEST(Delivery, IsQuickInEachWorldAndLeavesTheCallBesideItWhole) {
  const std::map<std::string_view, std::pair<double, double>> wide_and_narrow_s{
      {"alert", {1, 4}}, {"text", {2, 6}}, {"roll-call", {15, 60}}};
  int runs = 0;
  for (const bench::World& world : bench::worlds()) {
    const auto limits = wide_and_narrow_s.find(world.name);
    for (int seed = 1; seed <= 2 && limits != wide_and_narrow_s.end(); ++seed) {
      for (const auto& [profile, limit_s] : {std::pair("profile=wide", limits->second.first),
                                             std::pair("profile=narrow", limits->second.second)}) {
        SCOPED_TRACE(fmt::format("{} {} {}", world.name, profile, seed));
        const Report report = world.run(seed, {profile, "relay.policy=cooperative"});
        EXPECT_LT(world.score(report), limit_s);
        EXPECT_EQ(report.summary.whole_pairs, report.summary.pairs);
        EXPECT_THAT(report.faults, IsEmpty());
        ++runs;
      }
    }
  }
  EXPECT_EQ(runs, 12);
}

TEST(Delivery, NamesWhoIsMissingInACellAndAcrossAGateway) {
  Sketch sketch("base inner off gate,gateway=true near far", "inner-base-gate-near-far base-off");
  sketch.event("off", 0, "power-off").event("off", 50, "power-on");
  for (const char* from : {"inner", "far"}) {
    sketch.event(from, 5, "text", "text = 'Found a boot'").event(from, 8, "alert");
  }
  sketch.event("far", 20, "alert-off");
  const Report report = sketch.run(1, 80);
  ASSERT_EQ(report.messages.size(), 2);
  for (const experiment::MessageReport& message : report.messages) {
    EXPECT_EQ(message.outcome, "partial") << message.from;
    EXPECT_THAT(message.missing, ElementsAre("off"));
    EXPECT_THAT(message.unconfirmed, ElementsAre("off"));
  }
  ASSERT_EQ(report.alerts.size(), 2);
  for (const experiment::AlertReport& alert : report.alerts) {
    EXPECT_EQ(alert.missing.size(), alert.from == "far" ? 1 : 0) << "it had ended by then";
    EXPECT_EQ(alert.position_deg, std::nullopt);
  }
  EXPECT_THAT(report.faults, IsEmpty());
}

TEST(Delivery, AWorldWithNoDegreesGivesNoPosition) {
  const Story story(R"(duration_s = 2
    node = [{name = "a", position_m = [0, 100]}, {name = "b", position_m = [0, 0]}]
    event = [{at_s = 1, node = "a", do = "alert"}])");
  EXPECT_EQ(story.report().alerts.at(0).recipients.at("b").position_deg, std::nullopt);
}

TEST(Delivery, IsCheckedByExpectations) {
  const Story story(chain + R"(
    duration_s = 5
    engine = "bursts"
    event = [{at_s = 0, node = "c", do = "power-off"}, {at_s = 1, node = "a", do = "text", text = "hi"},
             {at_s = 2, node = "b", do = "alert"}]
    expect = [{of = "message", listener = "b", max_delay_s = 1, outcome = "partial"},
              {of = "alert", from = "b", listener = "a", max_delay_s = 1},
              {of = "message", max_delay_s = 1},
              {of = "message", listener = "b", max_delay_s = 0.01},
              {of = "alert", outcome = "delivered"},
              {of = "alert", from = "a", max_delay_s = 1}])");
  const auto failures = [&](int each) { return story.report().expectations.at(each).failures; };
  EXPECT_THAT(failures(0), IsEmpty());
  EXPECT_THAT(failures(1), IsEmpty());
  EXPECT_THAT(failures(2), ElementsAre("a's message at 1 s never reached c"));
  EXPECT_THAT(failures(3), ElementsAre(HasSubstr("at b: expected max_delay_s = 0.01")));
  EXPECT_THAT(failures(4), ElementsAre(HasSubstr(R"(found "partial")")));
  EXPECT_THAT(failures(5), ElementsAre("no alert matches it"));
  EXPECT_THAT([] { scenario_of(chain + "duration_s = 1\nexpect = [{of = 'alert', hops = 1}]"); },
              testing::ThrowsMessage<InputError>(HasSubstr("hops")));
}

TEST(Property, WhatIsShownIsWhatWasSentAndAllAgreeOnAlertsOnceTheAirIsCalm) {
  int alerts = 0;
  int lost_texts = 0;
  EXPECT_TRUE(rc::check([&] {
    const auto any_of = [](const std::vector<std::string>& choices) {
      return *rc::gen::elementOf(choices);
    };
    const std::string links = any_of({"a-b-c-d-e", "a+b+c c-d-e", "a+b+c+d+e", "cell"});
    const Sketch sketch = links == "cell"
                              ? Sketch("base a b c,gateway=true d e", "a-base-b base-c-d-e")
                              : Sketch("a b c d e", links);
    const Story story(
        sketch.toml(70) + R"(
          messages = [{for_s = 8, texts = 4, alerts = 3, mean_length_s = 3}]
          upsets = [{for_s = 12, restarts = 3, partitions = 2, drops = 3, mean_length_s = 3}])",
        {"engine=bursts", "write_audio=false", any_of({"profile=wide", "profile=narrow"}),
         fmt::format("seed={}", *rc::gen::resize(100, rc::gen::inRange(0, 1'000'000)))});
    RC_ASSERT(story.report().faults.empty());
    for (const experiment::MessageReport& message : story.report().messages) {
      lost_texts += static_cast<int>(!message.missing.empty());
    }
    for (const experiment::AlertReport& alert : story.report().alerts) {
      ++alerts;
      for (const auto& [name, recipient] : alert.recipients) {
        RC_ASSERT(recipient.times_shown == 1);
        RC_ASSERT(recipient.cleared_s.has_value() == alert.cancelled_s.has_value());
      }
      RC_ASSERT(alert.cancelled_s || alert.missing.empty());
    }
  }));
  EXPECT_GT(alerts, 100);
  EXPECT_GT(lost_texts, 5) << "the upsets must bite";
}

}  // namespace
}  // namespace talkaround::test
