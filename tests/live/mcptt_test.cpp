#include <gmock/gmock.h>

#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

TEST_F(Live, ATerminalCapturesEachMessageOfTheMcpttFloorOnce) {
  const std::string options = "--mic none --speaker none --set floor.protocol=mcptt ";
  EXPECT_THAT(desk.run(node("b", "--floor-pcap b.pcap")).err,
              testing::HasSubstr("or a node with the mcptt floor"));
  const Process a = desk.start(node("a", options));
  const Process b = desk.start(node("b", options + "--floor-pcap b.pcap"));
  const Process c = desk.start(node("c", options));
  ASSERT_TRUE(air->prints("joined", 3));
  ASSERT_TRUE(eventually([&] { return desk.run("talkaround ctl status --node a").status == 0; }));
  EXPECT_EQ(desk.run("talkaround ctl press --node a").out, "granted\n");
  ASSERT_TRUE(plays("c", 10));
  // b hears each from a, repeats it, and hears it again from c.
  EXPECT_THAT(desk.run("tshark -r b.pcap -T fields -e rtcp.app.subtype | sort").out,
              testing::MatchesRegex("(0\n){1,3}(2\n)?"));
}

}  // namespace
}  // namespace talkaround::test
