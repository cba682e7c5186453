#include <gmock/gmock.h>

#include "messaging/fragments.hpp"
#include "tests/messaging/party.hpp"
#include "tests/support/member.hpp"

namespace talkaround::messaging {
namespace {

using testing::ElementsAre;

const mac::GroupKey first_key = mac::GroupKey::from_seed(1, "team");

/// Of a team of six, in which 1, 2 and 3 may withdraw.
mac::Enrolment enrolment_of(int radio) {
  const auto secret_of = [](int each) { return mac::GroupKey::from_seed(each, "own"); };
  const auto team = std::make_shared<mac::Team>();
  for (int each = 1; each <= 6; ++each) {
    (*team)[static_cast<NodeId>(each)] = {mac::public_key_of(secret_of(each)), each <= 3};
  }
  return {static_cast<NodeId>(radio), secret_of(radio), team};
}

class Withdrawals : public testing::Test {
 protected:
  void withdraw(int by, int radio) {
    party[by].messenger->withdraw(party.now, 0, static_cast<NodeId>(radio));
  }

  std::optional<mac::GroupKey> key_of(int radio) { return party[radio].key(); }

  void expect_one_new_key(std::initializer_list<int> holders, std::initializer_list<int> lost) {
    const std::optional<mac::GroupKey> key = key_of(*holders.begin());
    ASSERT_TRUE(key.has_value());
    for (const int radio : holders) {
      EXPECT_TRUE(key_of(radio) == key) << radio;
    }
    for (const int radio : lost) {
      EXPECT_FALSE(key_of(radio) == key) << radio;
    }
  }

  void cut_off(const std::set<int>& radios) {
    party.gets_through = [radios](int from, int to, const mac::Post&) {
      return radios.contains(from) == radios.contains(to);
    };
  }

  /// As whoever has the first key can, with software of their own.
  void forge(int to, const mac::KeyWhole& whole) {
    const mac::Packed packed = mac::pack(whole);
    for (int index = 0; index < packed.fragment_count(); ++index) {
      party[to].messenger->handle_post(
          party.now, {0, mac::KeyFragment{{packed.stream(), index, false, whole.index() == 0,
                                           data_of(packed, index)}}});
    }
  }

  Party party{6, true, [](Settings& settings) {
                settings.teams[0] = {enrolment_of(static_cast<int>(settings.self)), first_key};
              }};
};

TEST_F(Withdrawals, TheSenderSeesWhoLacksTheKeyAndAnyHolderGivesItLater) {
  cut_off({5});
  withdraw(1, 6);
  party.run(10s);
  expect_one_new_key({1, 2, 3, 4}, {5, 6});
  EXPECT_THAT(party[1].withdrawals.at(0).lacking, ElementsAre(NodeId{5}));
  EXPECT_EQ(party[4].withdrawals.at(0).stage, KeyStage::settled);

  cut_off({1});
  party.restart(5);
  party.run(10s);
  expect_one_new_key({1, 5}, {6});
  cut_off({});
  party.run(40s);
  EXPECT_THAT(party[1].withdrawals.at(0).lacking, testing::IsEmpty());
  party.sent.clear();
  const int serial = party.send(2, 0, mac::Status{1});
  party.run(120s);
  EXPECT_EQ(party[2].outcomes.at(serial).outcome, Outcome::delivered);
  EXPECT_EQ(std::ranges::count_if(party.sent, mac::is_about_keys, &Party::Sent::post), 0);
}

TEST_F(Withdrawals, TheLostRadioUnwrapsNothingOfAllThatItHears) {
  withdraw(1, 6);
  party.run(10s);
  const mac::Withdrawal withdrawal = party[6].withdrawals.at(0).withdrawal;
  std::map<int, Assembly> assemblies;
  int handovers = 0;
  for (const Party::Sent& sent : party.sent) {
    const auto* fragment = std::get_if<mac::KeyFragment>(&sent.post);
    const auto packed = fragment != nullptr && !fragment->is_for_all
                            ? assemblies[fragment->stream].add(*fragment)
                            : std::nullopt;
    if (packed) {
      const auto handover = std::get<mac::Handover>(mac::unpack_key_whole(*packed).value());
      ++handovers;
      EXPECT_FALSE(enrolment_of(6).unwrap(handover, withdrawal));
      EXPECT_TRUE(enrolment_of(static_cast<int>(handover.taker)).unwrap(handover, withdrawal) ==
                  key_of(1));
    }
  }
  EXPECT_EQ(handovers, 4);

  party.sent.clear();
  party[1].messenger->handle_post(party.now, {0, mac::KeyDigest{NodeId{6}}});
  party.run(5s);
  EXPECT_THAT(party.sent, testing::IsEmpty());
}

TEST_F(Withdrawals, OnlyTheWordOfARadioThatMayWithdrawCounts) {
  const mac::GroupKey bait = enrolment_of(6).make_key(first_key, {NodeId{1}}, 7);
  const auto offer = [&](int signer, int claimed, std::vector<NodeId> radios) {
    mac::Enrolment forger = enrolment_of(signer);
    forger.self = static_cast<NodeId>(claimed);
    forge(4, forger.sign(std::move(radios), bait));
    forge(4, enrolment_of(signer).wrap(NodeId{4}, bait));
    party.run(1s);
    return key_of(4) == bait;
  };
  cut_off({4});
  EXPECT_FALSE(offer(6, 6, {NodeId{1}}));
  EXPECT_FALSE(offer(6, 2, {NodeId{1}}));
  mac::Withdrawal altered = enrolment_of(2).sign({NodeId{6}}, bait);
  altered.radios = {NodeId{1}};
  EXPECT_FALSE(enrolment_of(4).is_authentic(altered));

  cut_off({});
  withdraw(1, 3);
  party.run(10s);
  cut_off({4});
  EXPECT_FALSE(offer(3, 3, {NodeId{1}}));
  EXPECT_FALSE(offer(3, 3, {NodeId{1}, NodeId{2}, NodeId{5}}));
  expect_one_new_key({1, 4}, {3});
  EXPECT_TRUE(offer(2, 2, {NodeId{3}, NodeId{6}}));
}

TEST_F(Withdrawals, AKeyThatTheIssuerDidNotMakeIsNotTaken) {
  const mac::GroupKey key = enrolment_of(1).make_key(first_key, {NodeId{6}}, 1);
  cut_off({4});
  forge(4, enrolment_of(1).sign({NodeId{6}}, key));
  forge(4, enrolment_of(6).wrap(NodeId{4}, enrolment_of(6).make_key(first_key, {}, 2)));
  party.run(1s);
  EXPECT_FALSE(key_of(4));
  forge(4, enrolment_of(5).wrap(NodeId{4}, key));
  party.run(1s);
  EXPECT_TRUE(key_of(4) == key);
}

TEST_F(Withdrawals, TwoThatWereIssuedApartBecomeOneThatNeitherLostRadioHas) {
  cut_off({1, 4, 5});
  withdraw(1, 6);
  withdraw(2, 5);
  party.run(10s);
  expect_one_new_key({1, 4, 5}, {2});
  expect_one_new_key({2, 3, 6}, {1});
  cut_off({});
  party[4].messenger->handle_unopened(party.now);
  party.run(90s);
  expect_one_new_key({1, 2, 3, 4}, {5, 6});
  EXPECT_THAT(party[3].withdrawals.at(0).withdrawal.radios, ElementsAre(NodeId{5}, NodeId{6}));
}

TEST_F(Withdrawals, ARadioThatMissedTwoNeedsOnlyTheLast) {
  cut_off({4});
  withdraw(1, 6);
  party.run(10s);
  withdraw(2, 1);
  party.run(10s);
  cut_off({});
  party.restart(4);
  party.run(10s);
  expect_one_new_key({2, 3, 4, 5}, {1, 6});
}

// Whoever crashes does so before or after saving, at each moment of the change, on lossy air.
TEST(WithdrawalCrashes, LockNoMemberOut) {
  int spread = 0;
  for (int step = 0; step < 48; ++step) {
    Party party(6, true, [](Settings& settings) {
      settings.teams[0] = {enrolment_of(static_cast<int>(settings.self)), first_key};
    });
    Random random(step);
    party.gets_through = [&](int, int, const mac::Post&) { return random.uniform(0, 1) > 0.1; };
    party[1].messenger->withdraw(party.now, 0, NodeId{6});
    party.run(step / 4 * 250ms + 20ms);
    const int crashed = step % 2 + 1;
    if (step % 4 < 2) {
      party[crashed].withdrawals.clear();
    }
    party.restart(crashed);
    party.run(100s);
    spread += static_cast<int>(party[1].key().has_value());
    for (int radio = 2; radio <= 5; ++radio) {
      EXPECT_TRUE(party[radio].key() == party[1].key()) << step << ", " << radio;
    }
    EXPECT_FALSE(party[6].key());
  }
  EXPECT_GE(spread, 40);
}

class KeyChange : public testing::Test {
 protected:
  static mac::Keyring ring_of(int id, const mac::ClockStart& clock = {}) {
    return test::member(id, clock, {{first_key}, {}, true, {0}});
  }

  bool passes(mac::Keyring& from, mac::Keyring& to, mac::Body body = mac::Post(mac::Wanted())) {
    now += 100ms;
    return !test::rejection(to, now, from.seal(Instant(now), {1, 0, std::move(body)}));
  }

  const mac::GroupKey next = mac::GroupKey::from_seed(2, "team");
  mac::Keyring base = ring_of(1);
  mac::Keyring scout = ring_of(2);
  mac::Keyring behind = ring_of(3);
  mac::Keyring lost = ring_of(6);
  Duration now{};
};

TEST_F(KeyChange, BothKeysOpenUntilTheOldIsForgottenAndOneSenderTakesTheOthersAlong) {
  const mac::Post receipt = mac::KeyReceipt();
  base.add_newer_key(0, next, {NodeId{6}});
  scout.add_newer_key(0, next, {NodeId{6}});
  EXPECT_TRUE(passes(base, scout, receipt));
  EXPECT_FALSE(passes(base, lost, receipt));
  EXPECT_FALSE(passes(behind, base, receipt));
  EXPECT_TRUE(passes(scout, behind));
  EXPECT_FALSE(passes(lost, base));

  base.use_newest_key(0);
  EXPECT_TRUE(passes(behind, base));
  EXPECT_FALSE(passes(base, lost));
  EXPECT_TRUE(passes(base, scout));
  EXPECT_FALSE(passes(scout, lost));

  base.forget_older_keys(0);
  EXPECT_FALSE(passes(behind, base));
  EXPECT_TRUE(passes(behind, base, mac::Post(mac::KeyDigest())));
  EXPECT_TRUE(passes(base, behind, mac::Post(mac::KeyFragment())));
}

TEST_F(KeyChange, TheEnrolmentKeyCarriesNothingElse) {
  constexpr std::size_t enrolment_key = 2;
  base.add_newer_key(0, next, {NodeId{6}});
  base.forget_older_keys(0);
  const auto reason_for = [&](const mac::Post& post) {
    now += 100ms;
    return test::rejection(
        base, now, behind.seal_bytes(Instant(now), 1, mac::encode_body(post), enrolment_key));
  };
  EXPECT_EQ(reason_for(mac::KeyDigest()), std::nullopt);
  EXPECT_EQ(reason_for(mac::Fragment()), mac::Rejection::other_key);
  EXPECT_EQ(reason_for(mac::KeyReceipt()), mac::Rejection::other_key);
}

}  // namespace
}  // namespace talkaround::messaging
