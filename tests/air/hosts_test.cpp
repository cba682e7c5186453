#include <gmock/gmock.h>

#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

/// The air and two more hosts, each in a network namespace of its own, on one bridge.
class Hosts : public Live, public testing::WithParamInterface<const char*> {
 protected:
  void SetUp() override {
    Live::SetUp();
    ASSERT_FALSE(HasFatalFailure());
    std::string script = R"(ip link add lan up type bridge; ip address add 192.0.2.1/24 dev lan
        ip address add 2001:db8::1/64 dev lan nodad
        )";
    for (std::size_t index = 0; index < hosts_.size(); ++index) {
      const Process& host =
          hosts_[index].emplace("unshare --net sh -c 'echo up; sleep 600'", desk / "");
      ASSERT_TRUE(host.prints("up"));
      script += fmt::format(R"(ip link add port{0} up master lan type veth peer name eth netns {1}
        {2} sh -c 'ip address add 192.0.2.1{0}/24 dev eth; ip link set eth up'
        {2} ip address add 2001:db8::1{0}/64 dev eth nodad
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

INSTANTIATE_TEST_SUITE_P(Over, Hosts, testing::Values("192.0.2.1", "[2001:db8::1]"));

TEST_P(Hosts, ShareAnAirOnlyWithItsKey) {
  const std::string address = fmt::format("'tcp://{}:5600'", GetParam());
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

TEST_F(Live, TheAirTakesIpv6OnThisMachineWithNoKey) {
  start_air("--listen 'tcp://[::1]:5601' --monitor 'c=tcp://[::1]:5602'");
  const std::string there = "--mic none --speaker none --set 'radio.air=tcp://[::1]:5601'";
  const Process a = desk.start(node("a", there));
  const Process b = desk.start(node("b", there, virtual_usrp));
  ASSERT_TRUE(air->prints("The air is at tcp://[::1]:5601") && air->prints("joined", 2));
  EXPECT_EQ(desk.run("talkaround ctl press --node a").out, "granted\n");
  EXPECT_TRUE(plays("b", 5));
  for (const auto& [address, cause] : {std::pair("::1:5601", "needs brackets"),
                                       std::pair("[::1]", "not an IPv6 address and a port"),
                                       std::pair("[hub]:5601", "not an IPv6 address and a port"),
                                       std::pair("[::]:5603", "needs a key")}) {
    EXPECT_THAT(desk.run(fmt::format("talkaround air air.toml --listen 'tcp://{}'", address)).err,
                HasSubstr(cause));
  }
}

}  // namespace
}  // namespace talkaround::test
