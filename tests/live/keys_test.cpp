#include <gmock/gmock.h>

#include <csignal>

#include "core/random.hpp"
#include "live/counter_store.hpp"
#include "mac/security/keyring.hpp"
#include "tests/support/live.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

settings::KeyFile key_of_age(int number, std::chrono::days age) {
  return {mac::GroupKey::from_seed(number, "key"),
          std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now()) - age};
}

/// One life of a live node, without its radio.
class Life {
 public:
  Life(const Desk& desk, int id, const std::vector<settings::KeyFile>& keys)
      : store_(desk / "state", keys, static_cast<NodeId>(id), {}),
        keyring_(static_cast<NodeId>(id), secrets_of(keys), true, store_.at_start()) {}
  ~Life() { store_.close(keyring_.counters()); }

  Bytes send(int group) { return keyring_.seal({0, group, mac::Fragment()}); }
  bool accepts(const Bytes& burst) {
    return std::holds_alternative<mac::SignedParcel>(keyring_.open(burst));
  }
  const mac::Counters& counters() const { return keyring_.counters(); }

 private:
  static std::vector<mac::GroupKey> secrets_of(const std::vector<settings::KeyFile>& keys) {
    std::vector<mac::GroupKey> secrets(keys.size());
    std::ranges::transform(keys, secrets.begin(), &settings::KeyFile::key);
    return secrets;
  }

  live::CounterStore store_;
  mac::Keyring keyring_;
};

TEST(KeyChanges, InAnyOrderNoNewBurstIsRejectedAndNoOldOneAccepted) {
  const Desk desk;
  Random random(1);
  std::vector<settings::KeyFile> pool;
  for (const int age_days : {0, 3, 40, 500, 2000}) {
    pool.push_back(key_of_age(age_days, std::chrono::days(age_days)));
  }
  const auto some_keys = [&] {
    std::shuffle(pool.begin(), pool.end(), random);
    return std::vector(pool.begin(), pool.begin() + random.integer(1, 3));
  };
  std::vector<Bytes> heard;
  for (int change = 0; change < 40; ++change) {
    const std::vector<settings::KeyFile> senders = some_keys();
    const std::vector<settings::KeyFile> listeners = some_keys();
    Life sender(desk, 1, senders);
    Life listener(desk, 2, listeners);
    EXPECT_TRUE(std::ranges::none_of(heard, std::bind_front(&Life::accepts, &listener)));
    for (int group = 0; group < std::ssize(senders); ++group) {
      if (std::ranges::count(listeners, senders[group].created, &settings::KeyFile::created) > 0) {
        EXPECT_TRUE(listener.accepts(heard.emplace_back(sender.send(group)))) << change;
      }
    }
  }
  EXPECT_GT(heard.size(), 20);
}

// As the first release wrote it, for a node whose second key was a year old.
constexpr std::string_view state_of_format_1 = R"(format = 1
unused_from = 4036608391
heard = [
  { id = 2, counter = 4036608127 },
  { id = 3, counter = 517 },
]
)";

TEST(KeyChanges, AStateFileOfFormat1KeepsItsCountsAndServesKeysThatHadNoFile) {
  const Desk desk;
  const std::vector keys{key_of_age(1, {}), key_of_age(2, {}), key_of_age(3, {})};
  const std::string first = keys[0].key.fingerprint();
  desk.write("state/" + first + "-1.toml", state_of_format_1);
  desk.write("state/0000000000000000-1.toml", "damaged");
  for (int life = 0; life < 2; ++life) {
    const Life node(desk, 1, {keys[0], keys[1]});
    EXPECT_EQ(node.counters().next_to_send, 4'036'608'391);
    EXPECT_EQ(node.counters().last_heard.at(first),
              (mac::LastHeard{{NodeId{2}, 4'036'608'127}, {NodeId{3}, 517}}));
    EXPECT_THAT(node.counters().last_heard.at(keys[1].key.fingerprint()), testing::IsEmpty());
  }
  EXPECT_THAT(desk.read("state/" + first + "-1.toml"), testing::StartsWith("format = 2"));
  EXPECT_EQ(Life(desk, 1, {keys[2]}).counters().next_to_send, 4'036'608'391);
  EXPECT_LT(Life(desk, 11, {keys[2]}).counters().next_to_send, 1'000'000);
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
