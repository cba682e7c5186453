#include <gmock/gmock.h>

#include <csignal>

#include "live/clock_store.hpp"
#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

settings::KeyFile key_of_age(int number, std::chrono::days age) {
  return {mac::GroupKey::from_seed(number, "key"),
          std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now()) - age};
}

TEST(WallClock, CountsAsRightOnlyWithinTheLifeOfItsKeyAndAfterItsLastRun) {
  using std::chrono::days, std::chrono::years;
  const auto now = std::chrono::system_clock::now();
  const Desk desk;
  const auto is_believed = [&](const settings::KeyFile& key, Duration error) {
    live::ClockStore store(desk / "state", {&key, 1}, NodeId{1}, {});
    store.close(std::nullopt);
    return store.start_at(now + error).by_wall_clock.has_value();
  };
  EXPECT_TRUE(is_believed(key_of_age(1, days(30)), -days(29)));
  EXPECT_FALSE(is_believed(key_of_age(1, days(30)), -days(29)))
      << "it has since run at a later time";
  EXPECT_TRUE(is_believed(key_of_age(1, days(30)), 0s));
  EXPECT_FALSE(is_believed(key_of_age(2, days(30)), -days(32)));
  EXPECT_FALSE(is_believed(key_of_age(3, days(30)), years(20)));
  const settings::KeyFile of_1970{mac::GroupKey::from_seed(4, "key")};
  EXPECT_FALSE(is_believed(of_1970, -now.time_since_epoch() + 1h));
  EXPECT_TRUE(is_believed(of_1970, 0s));
}

TEST(NodeState, FilesOfEveryFormatOpenAndWhatWasUsedOutlivesARestart) {
  const Desk desk;
  const std::vector keys{key_of_age(1, {})};
  const std::string file = "state/" + keys[0].key.fingerprint() + "-1.toml";
  const auto life = [&](std::optional<mac::GroupTime> uses_until) {
    live::ClockStore store(desk / "state", keys, NodeId{1},
                           [](const std::string& notice) { ADD_FAILURE() << notice; });
    store.close(uses_until);
    return store.start_at(std::chrono::system_clock::now()).used_until;
  };
  for (const std::string start : {"format = 1\n", "format = 2\nshared_until = 7\n"}) {
    desk.write(file,
               start + "unused_from = 4036608391\nheard = [\n  { id = 2, counter = 517 },\n]\n");
    EXPECT_EQ(life(mac::GroupTime{99}), std::nullopt);
    EXPECT_THAT(desk.read(file), testing::StartsWith("format = 3"));
    EXPECT_EQ(life(std::nullopt), mac::GroupTime{99});
  }
}

class Keys : public Live {
 protected:
  void SetUp() override {
    Live::SetUp();
    desk.write("old.key", key_of_age(1, std::chrono::days(365)).text());
    desk.write("new.key", key_of_age(2, {}).text());
  }

  static std::string with_keys(const std::string& name, const std::string& first,
                               const std::string& more, const std::string& options = "") {
    return fmt::format(
        "talkaround node{} --name {} --id {} --mic none --speaker none --key {}.key --set "
        "\"node.more_key_files=[{}]\" {}",
        loopback, name, name[0] - 'a' + 1, first, more, options);
  }

  /// Starts a and b, gives a request to a, and stops them.
  std::string exchange(const std::string& a, const std::string& b, const std::string& request) {
    std::array nodes{desk.start(a), desk.start(b)};
    EXPECT_TRUE(air->prints("joined", joined_ += 2));
    std::string answer = desk.run("talkaround ctl --node a " + request).out;
    for (Process& each : nodes) {
      each.signal(SIGTERM);
      each.finish();
    }
    return answer;
  }

 private:
  int joined_ = 0;
};

TEST_F(Keys, ASecondGroupIsHeardAfterItsKeyIsReplaced) {
  for (const std::string key : {"old", "new"}) {
    EXPECT_EQ(exchange(with_keys("a", key, ""), with_keys("b", "group", "'" + key + ".key'"),
                       "text hello --to 2"),
              "delivered\n");
  }
}

// To a node, a key of another date is the same as a wrong clock.
TEST_F(Keys, NodesWhoseClocksDisagreeWithTheKeysDateHearEachOther) {
  const auto key_for = [&](const std::string& name, std::chrono::days age) {
    desk.write(name + "/team.key", key_of_age(3, age).text());
    return with_keys(name, name + "/team", "");
  };
  const std::chrono::days since_1970 =
      std::chrono::floor<std::chrono::days>(std::chrono::system_clock::now()).time_since_epoch();
  for (const std::chrono::days age : {std::chrono::days(-400), since_1970}) {
    EXPECT_EQ(exchange(key_for("a", age), key_for("b", {}), "text hello --to 2"), "delivered\n");
  }
}

TEST_F(Keys, ANodeIsHeardAfterItsOldestKeyIsRetired) {
  const std::string b = with_keys("b", "group", "");
  EXPECT_EQ(exchange(with_keys("a", "old", "'group.key'"), b, "text hello --to 2 --group group"),
            "delivered\n");
  EXPECT_EQ(exchange(with_keys("a", "group", ""), b, "text hello --to 2"), "delivered\n");
}

TEST_F(Keys, AnOrderThatWasEndedDoesNotReviveWhenTheKeysChangePlacesAgain) {
  const std::string b = with_keys("b", "group", "");
  const std::string usual = with_keys("a", "group", "'new.key'");
  ASSERT_EQ(exchange(usual, b, "permanent-on"), "on\n");
  ASSERT_EQ(exchange(with_keys("a", "new", "'group.key'"), b, "permanent-off"), "off\n");
  EXPECT_THAT(exchange(usual, b, "status --json"), HasSubstr(R"("permanent":false)"));
}

}  // namespace
}  // namespace talkaround::test
