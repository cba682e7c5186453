#include <gmock/gmock.h>

#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

/// The air and two more hosts, each in a network namespace of its own, on one bridge.
class Hosts : public Live {
 protected:
  void SetUp() override {
    Live::SetUp();
    ASSERT_FALSE(HasFatalFailure());
    std::string script = "ip link add lan up type bridge; ip address add 192.0.2.1/24 dev lan\n";
    for (std::size_t index = 0; index < hosts_.size(); ++index) {
      const Process& host =
          hosts_[index].emplace("unshare --net sh -c 'echo up; sleep 600'", desk / "");
      ASSERT_TRUE(host.prints("up"));
      script += fmt::format(R"(ip link add port{0} up master lan type veth peer name eth netns {1}
        {2} sh -c 'ip address add 192.0.2.1{0}/24 dev eth; ip link set eth up'
        )",
                            index, host.pid(), on(index));
    }
    const Outcome outcome = desk.run_script(script);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
  }

  std::string on(std::size_t host) const {
    return fmt::format("nsenter --net --target {} ", hosts_.at(host)->pid());
  }

 private:
  std::array<std::optional<Process>, 2> hosts_;
};

TEST_F(Hosts, ShareAnAirOnlyWithItsKey) {
  const std::string address = "tcp://192.0.2.1:5600";
  const std::string far = "--mic none --speaker none --set radio.air=" + address;
  const std::string with_key = far + " --set radio.air_key_file=";
  for (const std::string& command :
       {"talkaround air air.toml --listen " + address, on(0) + node("a", far)}) {
    const Outcome outcome = desk.run(command);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr("beyond this machine, so it needs a key"));
  }

  desk.run("talkaround keygen --out air.key");
  start_air("--key air.key --listen " + address);
  Process stranger = desk.start(on(1) + node("c", with_key + "group.key"));
  const Process a = desk.start(on(0) + node("a", with_key + "air.key"));
  const Process b = desk.start(on(1) + node("b", with_key + "air.key"));
  ASSERT_TRUE(air->prints("joined", 2));
  EXPECT_EQ(desk.run("talkaround ctl press --node a").out, "granted\n");
  EXPECT_TRUE(plays("b", 20));
  EXPECT_THAT(stranger.finish().err, HasSubstr("with the same key"));
}

}  // namespace
}  // namespace talkaround::test
