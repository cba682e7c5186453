#include <fmt/core.h>
#include <gmock/gmock.h>

#include <fstream>
#include <set>

#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using nlohmann::json;

/// A value of events.jsonl as the dissector shows it, where nodes go by their identities.
double number_of(const json& value, const std::vector<std::string>& names) {
  if (value.is_string()) {
    return static_cast<double>(std::ranges::find(names, value.get<std::string>()) - names.begin() +
                               1);
  }
  return value.is_boolean() ? static_cast<double>(value.get<bool>())
         : value.is_null()  ? 0
                            : value.get<double>();
}

void expect_same_fields(const json& shown, json event, const std::vector<std::string>& names) {
  event["receiver"] = event.at("node");
  for (const auto& [key, value] : shown.items()) {
    const std::string field =
        key.substr(key.rfind('_', std::string("talkaround_talkaround").size()) + 1);
    if (field == "message" || field == "reason" || field == "type" || field == "lacks" ||
        field == "verdict") {
      EXPECT_EQ(value, event.at(field));
    } else {
      EXPECT_NEAR(std::stod(value.get<std::string>()), number_of(event.value(field, json()), names),
                  0.01)
          << field << " in " << event;
    }
  }
}

/// Returns the kinds of message that it compared.
std::set<std::string> expect_tshark_to_agree(const Story& story,
                                             const std::vector<std::string>& names) {
  // Wireshark loads no Lua for root.
  const Desk desk;
  const Outcome outcome = desk.run_script(
      fmt::format("unshare --map-user=1 tshark -X "
                  "lua_script:{}/observe/wireshark/talkaround.lua -r {} -T ek | grep layers",
                  source_folder.string(), story.file("air.pcapng").string()));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  std::istringstream packets(outcome.out);
  std::ifstream events(story.file("events.jsonl"));
  std::set<std::string> kinds;
  std::string packet;
  for (std::string line; std::getline(events, line) && !testing::Test::HasFailure();) {
    if (const json event = json::parse(line); event.at("event") == "heard") {
      std::getline(packets, packet);
      const json layers = json::parse(packet).at("layers");
      EXPECT_EQ(layers.at("frame").at("frame_frame_interface_name"), event.at("node"));
      EXPECT_TRUE(layers.at("talkaround").contains("talkaround_talkaround_margin_db"));
      expect_same_fields(layers.at("talkaround"), event, names);
      kinds.insert(event.at("message"));
    }
  }
  EXPECT_FALSE(std::getline(packets, packet));
  return kinds;
}

TEST(Wireshark, ShowsEveryMessageOfDirectModeAsTheEventLogDoes) {
  const Story story(chain + R"(
    duration_s = 5.5
    relay.handshake = "poll"
    event = [{at_s = 0.1, node = "a", do = "talk", for_s = 2.5}, {at_s = 1.5, node = "c", do = "talk", for_s = 1},
             {at_s = 3.2, node = "a", do = "talk", for_s = 0.6, to = "b"}, {at_s = 4.2, node = "a", do = "text", text = "hi"}])",
                    {"node.c.priority=3"});
  EXPECT_THAT(expect_tshark_to_agree(story, {"a", "b", "c"}),
              testing::IsSupersetOf({"voice", "ack", "release", "relay-poll", "relay-response",
                                     "relay-accept", "forwarded-ack", "floor-request", "calling",
                                     "fragment", "receipt"}));
}

TEST(Wireshark, ShowsCopiesWithTheirStepsAndListsOfSpares) {
  const Story story(R"(
    duration_s = 1.5
    relay.policy = "cooperative"
    node = [{name = "a"}, {name = "b"}, {name = "c"}, {name = "d"}]
    link = [{between = ["a", "b"], margin_db = 20}, {between = ["a", "c"], margin_db = 20},
            {between = ["b", "d"], margin_db = 20}, {between = ["c", "d"], margin_db = 15}]
    event = [{at_s = 0.1, node = "a", do = "talk", for_s = 1}])");
  ASSERT_EQ(story.heard(0, "d").hops, 2);
  EXPECT_THAT(expect_tshark_to_agree(story, {"a", "b", "c", "d"}),
              testing::IsSupersetOf({"voice", "spares"}));
}

TEST(Wireshark, ShowsTheMessagesOfTheMcpttFloorAndTheirRepeats) {
  const Story story(chain + R"(
    duration_s = 2.5
    floor = {protocol = "mcptt", queue = true}
    event = [{at_s = 0.1, node = "a", do = "talk", for_s = 1.2}, {at_s = 0.7, node = "c", do = "talk", for_s = 1.4}])");
  EXPECT_THAT(expect_tshark_to_agree(story, {"a", "b", "c"}),
              testing::IsSupersetOf({"mcptt-request", "mcptt-taken", "mcptt-queue-info",
                                     "mcptt-granted", "mcptt-release"}));
}

TEST(Wireshark, ShowsEveryMessageOfACellAsTheEventLogDoes) {
  const Story story(cell({3}) + R"(
    duration_s = 4
    event = [{at_s = 1, node = "a1", do = "talk", for_s = 2}, {at_s = 1.4, node = "a2", do = "talk", for_s = 0.3},
             {at_s = 2, node = "a3", do = "talk", for_s = 1}])",
                    {"node.a3.priority=3"});
  EXPECT_THAT(expect_tshark_to_agree(story, {"base", "a1", "a2", "a3"}),
              testing::IsSupersetOf({"speech", "register", "registered", "session", "announcement",
                                     "connect", "call-setup", "request", "granted", "floor-taken",
                                     "deny", "revoke", "floor-release", "idle"}));
}

}  // namespace
}  // namespace talkaround::test
