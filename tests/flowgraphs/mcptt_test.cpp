// The `mcptt` floor on the air: NIST's cases restaged, relays, and captures.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "bench/sketch.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "relay/policies.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

/// What one node does, as patterns of its states and of the messages that it writes.
struct Part {
  std::string node;
  std::string states;
  std::string messages;
};

struct RestagedCase {
  std::string file;
  std::vector<Part> parts;
};

const std::string wins = "silence pending-request has-permission ";
const std::string listens = "silence has-no-permission ";
const std::string asks = listens + "pending-request ";
const std::string takes = "request request request taken ";
const Part bystander{"c", listens + "silence ", ""};

const std::vector<RestagedCase> restaged_cases{
    {"request-idle", {{"a", wins + "silence ", takes + "release "}, bystander}},
    {"request-denied",
     {{"a", asks + "has-no-permission silence ", "(request )+"},
      {"b", wins + "silence ", takes + "(deny )+release "},
      bystander}},
    {"request-pre-emptive",
     {{"a", asks + "has-permission silence ", "(request )+release "},
      {"b", wins + "pending-granted has-no-permission silence ", takes + "(granted )+"},
      bystander}},
    {"request-queued",
     {{"a", asks + "queued has-permission silence ", "(request ){4,}release "},
      {"b", wins + "pending-granted has-no-permission silence ",
       takes + "(queue-info ){4,}(granted ){2,}"},
      bystander}},
    {"request-idle-two-at-once",
     {{"a", "silence start-stop pending-request queued silence (start-stop )?",
       "(request )+queue-request "},
      {"b", "silence start-stop has-no-permission ", ""},
      {"c", "silence start-stop pending-request has-permission pending-granted .*",
       takes + "queue-info queue-info (granted )+"}}},
    {"session-normal", {{"a", "has-permission silence ", "granted release "}, bystander}},
    {"session-message-lost", {{"a", "has-permission silence ", "granted release "}, bystander}},
    {"session-private-call",
     {{"a", "has-permission silence pending-granted has-no-permission silence ",
       "granted release granted "},
      {"b", "has-no-permission silence pending-request has-permission silence ",
       "request release "}}},
    {"release-normal",
     {{"a", wins + "silence ", takes + "release "}, {"b", listens + "silence ", ""}}},
    {"release-after-request",
     {{"a", asks + "silence has-no-permission silence ", "(request )+release "},
      {"b", wins + "silence ", takes + "(queue-info )+release "},
      bystander}},
    {"release-while-queued",
     {{"a", asks + "queued has-no-permission silence ", "(request )+release "},
      {"b", wins + "silence ", takes + "(queue-info )+release "},
      bystander}},
    {"release-during-grant",
     {{"a", asks + "queued has-no-permission silence ", "(request )+release "},
      {"b", wins + "pending-granted silence ", takes + "(queue-info )+granted granted "},
      {"c", listens + "silence has-no-permission silence ", ""}}},
    {"release-pre-empted-arbitrator",
     {{"a", wins + "pending-granted silence ", takes + "(granted )+(deny )+(granted )+"},
      {"b", asks + "has-permission silence ", "(request )+(deny )+release "},
      {"c", asks + "has-no-permission silence has-no-permission silence ", "(request )+"}}},
};

/// But for the last, which the end of the run brings.
std::string mcptt_states_of(const Story& story, const std::string& node) {
  std::string states;
  std::vector<nlohmann::json> events = story.events(node, "floor-state");
  events.pop_back();
  for (const nlohmann::json& event : events) {
    states += event.at("state").get<std::string>() + ' ';
  }
  return states;
}

std::string mcptt_messages_of(const Story& story, const std::string& node) {
  std::string messages;
  for (const nlohmann::json& event : story.events(node, "sent")) {
    if (const std::string message = event.at("message"); message.starts_with("mcptt-")) {
      messages += message.substr(message.find('-') + 1) + ' ';
    }
  }
  return messages;
}

class McpttCase : public testing::TestWithParam<RestagedCase> {};

TEST_P(McpttCase, HasTheOutcomeOfTheReference) {
  const Story story(
      read_text_file(source_folder / "scenarios/mcptt" / (GetParam().file + ".toml")));
  for (const auto& [node, states, messages] : GetParam().parts) {
    EXPECT_THAT(mcptt_states_of(story, node), testing::MatchesRegex(states)) << node;
    EXPECT_THAT(mcptt_messages_of(story, node), testing::MatchesRegex(messages)) << node;
  }
  ASSERT_FALSE(story.report().expectations.empty());
  for (const experiment::ExpectationResult& result : story.report().expectations) {
    EXPECT_THAT(result.failures, testing::IsEmpty());
  }
  EXPECT_THAT(story.report().warnings, testing::IsEmpty());
  EXPECT_THAT(story.report().faults, testing::IsEmpty());
}

INSTANTIATE_TEST_SUITE_P(Nist, McpttCase, testing::ValuesIn(restaged_cases), [](const auto& each) {
  std::string name = each.param.file;
  std::ranges::replace(name, '-', '_');
  return name;
});

TEST(Mcptt, DeniesAndPreEmptsOverThreeHopsUnderEveryPolicyThatRelays) {
  bench::Sketch row("a b c d,priority=3", "a-b-c-d");
  row.talk("a", 1, 9).talk("d", 4, 2, "priority = 1").talk("d", 7, 4);
  for (const char* profile : {"wide", "wide-opus"}) {
    for (const auto& [policy, make] : relay::policies()) {
      if (policy == "off") {
        continue;
      }
      SCOPED_TRACE(fmt::format("{} {}", profile, policy));
      std::vector settings{fmt::format("profile={}", profile),
                           fmt::format("relay.policy={}", policy)};
      const double usual_percent = bench::heard_percent(row.run(1, 12, settings).spurts.at(2), "a");
      settings.emplace_back("floor.protocol=mcptt");
      const experiment::Report report = row.run(1, 12, settings);
      EXPECT_EQ(report.spurts.at(0).ended_by, "pre-empted");
      EXPECT_EQ(report.spurts.at(1).outcome, "denied");
      EXPECT_GE(bench::heard_percent(report.spurts.at(2), "a"), 0.9 * usual_percent);
      EXPECT_EQ(report.summary.two_talkers_s, 0);
    }
  }
}

TEST(Mcptt, ItsDefaultTimersLetANeighbourAnswerOnNarrow) {
  for (int seed = 1; seed <= 5; ++seed) {
    const experiment::Report report = bench::Sketch("a b", "a-b")
                                          .talk("a", 1, 5)
                                          .talk("b", 3, 2)
                                          .run(seed, 7, {"floor.protocol=mcptt", "profile=narrow"});
    EXPECT_EQ(report.spurts.at(1).outcome, "denied") << seed;
  }
}

TEST(Mcptt, NeverSettlesTwoTalkersWhereTheOtherFloorDoes) {
  bench::Sketch meeting("a b", "");
  meeting.talk("a", 1, 1.5).talk("b", 1.5, 1.5).set_link("a", "b", 1.8, 20);
  EXPECT_NEAR(meeting.run(1, 4, {"floor.protocol=mcptt"}).summary.two_talkers_s, 0.95, 0.05);
  EXPECT_THAT(meeting.run(1, 4).summary.two_talkers_s,
              testing::AllOf(testing::Gt(0.3), testing::Lt(0.5)));
}

TEST(Mcptt, TsharkReadsEveryMessageAsTheStandardsRtcp) {
  bench::Sketch group("a b c d", "a+b+c+d");
  group.talk("a", 0.2, 2.4).talk("b", 0.8, 3).talk("c", 1.4, 0.5);
  group.talk("d", 3.2, 0.5, "emergency = true");
  const Story story(group.toml(4.5),
                    {"floor.protocol=mcptt", "floor.queue=true", "floor.mcptt.queue_size=1",
                     "floor.mcptt.position_request_s=1"});
  const auto fields = [&](const std::string& filter, const std::string& names) {
    return Desk()
        .run(fmt::format("tshark -r {} -Y '{}' -T fields -E separator=, -e {} | uniq",
                         story.file("mcptt.pcap").string(), filter, names))
        .out;
  };
  const auto of_type = [&](int subtype, const std::string& names) {
    return fields(fmt::format("rtcp.app.subtype == {}", subtype), "rtcp.ssrc.identifier" + names);
  };
  const std::string field = " -e rtcp.app_data.mcptt.";
  EXPECT_EQ(fields(R"(!(rtcp.app.name == "MCPT") || _ws.malformed || _ws.expert)", "frame.number"),
            "");
  EXPECT_EQ(of_type(0, field + "priority" + field + "floor_ind"),
            "0x00000001,1,33792\n0x00000002,1,33792\n0x00000003,1,33792\n0x00000004,3,5120\n");
  EXPECT_EQ(of_type(1, field + "rtcp" + field + "user_id"),
            "0x00000001,2,sip:2@talkaround.invalid\n0x00000002,4,sip:4@talkaround.invalid\n");
  EXPECT_EQ(of_type(2, field + "rtcp"), "0x00000001,1\n");
  EXPECT_EQ(of_type(3, field + "rej_cause.floor_deny" + field + "user_id"),
            "0x00000001,7,sip:3@talkaround.invalid\n");
  EXPECT_EQ(of_type(4, ""), "0x00000004\n");
  EXPECT_EQ(of_type(8, ""), "0x00000002\n");
  EXPECT_EQ(of_type(9, " -e rtcp.mcptt.queued_user_id" + field + "queue_pos_inf"),
            "0x00000001,sip:2@talkaround.invalid,1\n");
}

TEST(Mcptt, ARunWithAnotherFloorLeavesNoCapture) {
  const Story story(bench::Sketch("a b", "a-b").talk("a", 0.1, 0.3).toml(0.6));
  EXPECT_FALSE(std::filesystem::exists(story.file("mcptt.pcap")));
}

TEST(Mcptt, TakesItsTimersFromTheFileAndRefusesBadOnes) {
  bench::Sketch pair("a b", "a-b");
  pair.talk("a", 1, 2);
  const auto wait_s = [&](std::vector<std::string> overrides) {
    overrides.emplace_back("floor.protocol=mcptt");
    return pair.run(1, 4, overrides).spurts.at(0).speech_s.value_or(0) - 1;
  };
  EXPECT_NEAR(wait_s({}), 0.12, 0.005);
  EXPECT_NEAR(wait_s({"profile=narrow"}), 0.36, 0.005);
  EXPECT_NEAR(wait_s({"floor.mcptt.t201_ms=100", "floor.mcptt.c201=5"}), 0.5, 0.005);
  for (const auto& [setting, complaint] :
       {std::pair("t201_ms=0", "t201_ms"), std::pair("c205=0", "c205"),
        std::pair("t201_s=1", "t201_ms")}) {
    const std::string assignment = fmt::format("floor.mcptt.{}", setting);
    EXPECT_THAT([&] { wait_s({assignment}); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(complaint)));
  }
}

}  // namespace
}  // namespace talkaround::test
