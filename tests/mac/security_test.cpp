#include <gmock/gmock.h>

#include <set>

#include "core/hex.hpp"
#include "tests/support/member.hpp"

namespace talkaround::mac {
namespace {

using test::member;
using test::rejection;

const Bytes body{1, 2, 3, 4, 5, 6, 7, 8};
const Parcel fragment{9, 0, Fragment()};

GroupKey key_of(const char* name) { return GroupKey::from_seed(1, name); }

TEST(Security, AMemberReadsWhatAnotherSealed) {
  for (const bool encrypts : {true, false}) {
    const Keys keys{{key_of("alpha")}, {}, encrypts};
    const Bytes payload = member(1, {}, keys).seal_bytes({}, 9, body);
    EXPECT_EQ(to_hex(payload).ends_with(to_hex(body)), !encrypts);
    const auto opened = std::get<Keyring::Opened>(member(2, {}, keys).open_bytes({}, payload));
    EXPECT_EQ(opened.body, body);
    EXPECT_EQ(opened.header.sender, NodeId{1});
    EXPECT_EQ(opened.header.place, 9);
  }
}

// Worked out apart from this code, with Python's hashlib and OpenSSL.
TEST(Security, KeepsItsFormat) {
  EXPECT_EQ(to_hex(member(0x123, {GroupTime{0x456}}).seal_bytes({}, 9, body)),
            "891238000004560c399674ebb8044f5e5af18b");
}

TEST(Security, NoBitCanBeChangedButThoseThatARelayChanges) {
  const std::set<std::size_t> place_and_mark{3, 4, 5, 6, 7, 21};
  for (const bool encrypts : {true, false}) {
    const Keys keys{{key_of("alpha")}, {}, encrypts};
    const Bytes payload = member(1, {}, keys).seal_bytes({}, 9, body);
    for (std::size_t bit = 0; bit < 8 * payload.size(); ++bit) {
      Bytes changed = payload;
      changed[bit / 8] ^= static_cast<std::uint8_t>(0x80 >> bit % 8);
      EXPECT_EQ(std::holds_alternative<Rejection>(member(2, {}, keys).open_bytes({}, changed)),
                !place_and_mark.contains(bit))
          << bit;
    }
  }
}

TEST(Security, SaysWhyItRejects) {
  const Bytes payload = member(1).seal({}, fragment);
  const auto reason_of = [](Keyring keyring, const Bytes& burst) {
    return rejection(keyring, 0s, burst);
  };
  EXPECT_EQ(reason_of(member(2, {}, {{key_of("bravo")}}), payload), Rejection::other_key);
  EXPECT_EQ(reason_of(member(2, {}, {{key_of("alpha")}, {}, false}), payload),
            Rejection::other_encryption);
  EXPECT_EQ(reason_of(member(1), payload), Rejection::own_identity);
  EXPECT_EQ(reason_of(member(2), Bytes(19)), Rejection::other_version);
}

TEST(Security, ABurstIsAcceptedOnceEvenAcrossARestart) {
  Keyring sender = member(1);
  Keyring listener = member(2);
  const Bytes first = sender.seal({}, fragment);
  ASSERT_EQ(rejection(listener, 0s, first), std::nullopt);
  EXPECT_EQ(rejection(listener, 3s, first), Rejection::replayed);

  Keyring restarted = member(2, {GroupTime(), listener.used_until()});
  EXPECT_EQ(rejection(restarted, 4s, first), Rejection::replayed);
  EXPECT_EQ(rejection(restarted, 4s, sender.seal(Instant(4s), fragment)), std::nullopt);
}

TEST(Security, ARecordingThatANodeMissedIsNeverTakenAMinuteLater) {
  for (const Duration senders_lead : {-25s, 0s, 25s}) {
    const Bytes recorded = member(1, {GroupTime() + senders_lead}).seal({}, fragment);
    for (const Duration age : std::initializer_list<Duration>{1min, 1h, std::chrono::years(8)}) {
      Keyring running = member(2);
      Keyring with_right_clock = member(2, {GroupTime() + age});
      Keyring with_no_clock = member(2, {std::nullopt});
      EXPECT_EQ(rejection(running, age, recorded), Rejection::stale);
      EXPECT_EQ(rejection(with_right_clock, 0s, recorded), Rejection::stale);
      EXPECT_EQ(rejection(with_no_clock, 0s, recorded), Rejection::stale);
    }
  }
}

TEST(Security, ARecordedAnswerSetsNoClock) {
  const auto next_clock = [](Keyring& keyring, Duration at) {
    return keyring.seal(Instant(at),
                        {1, 0, keyring.clock().poll_message(Instant(at)).value().first});
  };
  Keyring keeper = member(1);
  Keyring newcomer = member(2, {std::nullopt});
  ASSERT_EQ(rejection(keeper, 1s, next_clock(newcomer, 1s)), Rejection::other_time);
  const Bytes answer = next_clock(keeper, 2s);
  ASSERT_EQ(rejection(newcomer, 2s, answer), std::nullopt);
  const Bytes recorded = keeper.seal(Instant(3s), fragment);
  ASSERT_EQ(rejection(newcomer, 3s, recorded), std::nullopt);

  Keyring later = member(3, {std::nullopt});
  next_clock(later, 1s);
  EXPECT_EQ(rejection(later, 2s, answer), Rejection::other_time);
  EXPECT_EQ(rejection(later, 3s, recorded), Rejection::stale);
}

TEST(Security, AListenerWithNoClockAndNoTransmitterFollowsTheLatestTimeThatItHears) {
  Keyring sender = member(1);
  const Bytes old = sender.seal({}, fragment);
  const Bytes older = sender.seal(Instant(1s), fragment);
  Keyring listener = member(2, {std::nullopt, {}, ClockStart::Trust::latest});
  EXPECT_EQ(rejection(listener, 0s, old), std::nullopt);
  EXPECT_EQ(rejection(listener, 1s, sender.seal(Instant(1h), fragment)), std::nullopt);
  EXPECT_EQ(rejection(listener, 1s, older), Rejection::stale);
}

TEST(Security, NoKeyStreamRepeatsEvenWithOneIdentityAndOneTime) {
  std::set<Bytes> key_streams;
  for (std::uint8_t first = 0; first < 200; ++first) {
    Bytes plain = body;
    plain.front() = first;
    const Bytes payload = member(1).seal_bytes({}, 0, plain);
    std::ranges::transform(plain, std::span(payload).subspan(envelope_bytes), plain.begin(),
                           std::bit_xor());
    key_streams.insert(plain);
  }
  EXPECT_EQ(key_streams.size(), 200);
}

class Bearer : public testing::Test {
 protected:
  Bearer() {
    for (Keyring* each : {&control, &forger}) {
      each->set_bearer_key(key_of("bearer"));
    }
  }

  const Parcel announcement{17, 0, cell::Message{cell::Announcement()}};
  Keyring control = member(1, {}, {{key_of("a"), key_of("b")}, {}, false});
  Keyring terminal = member(2, {}, {{key_of("b")}, {}, false});
  /// A member of another group, under the control node's identity.
  Keyring forger = member(1, {}, {{key_of("a")}, {}, false});
};

TEST_F(Bearer, ItsKeyOpensNoGroupsMessagesAndASessionIsAlwaysEncrypted) {
  EXPECT_EQ(rejection(terminal, 0s, control.seal({}, announcement)), Rejection::other_key);
  terminal.set_bearer_key(key_of("bearer"));
  EXPECT_EQ(std::get<SignedParcel>(terminal.open({}, control.seal({}, announcement))).sender,
            NodeId{1});

  const Parcel session{17, 1, cell::Message{cell::Session{.key = {0xde, 0xad, 0xbe, 0xef}}}};
  const Bytes sealed = control.seal({}, session);
  EXPECT_NE(Bytes(sealed.begin() + envelope_bytes, sealed.end()), encode_body(session.body));
  EXPECT_EQ(std::get<SignedParcel>(terminal.open({}, sealed)).parcel.body, session.body);

  const Bytes forged =
      Sealer(key_of("bearer"))
          .seal({.place = 17, .sender = NodeId{3}}, encode_body(cell::Message{cell::Granted()}));
  EXPECT_EQ(rejection(terminal, 0s, forged), Rejection::other_key);
}

TEST_F(Bearer, NoForgedAnnouncementSilencesTheNextTrueOne) {
  terminal.set_bearer_key(key_of("bearer"));
  int forgeries_taken = 0;
  for (int second = 0; second < 100; ++second) {
    const Duration now = second * 1s;
    for (const Duration lead : std::initializer_list<Duration>{24s, 48s, std::chrono::years(8)}) {
      forgeries_taken += static_cast<int>(
          !rejection(terminal, now, forger.seal(Instant(now + lead + 500ms), announcement)));
    }
    EXPECT_EQ(rejection(terminal, now, control.seal(Instant(now), announcement)), std::nullopt)
        << second;
  }
  EXPECT_EQ(forgeries_taken, 100);
}

TEST(ChannelKey, OnlyClaimsUnderItAreOpenedAndNothingElseIs) {
  const auto node_of = [](const char* group, std::optional<GroupKey> channel) {
    return member(1, {}, {{key_of(group)}, channel});
  };
  const Parcel claim{5, 0, Claim{2, true}};
  Keyring ours = node_of("ours", key_of("channel"));
  const auto opened =
      std::get<SignedParcel>(ours.open({}, node_of("theirs", key_of("channel")).seal({}, claim)));
  EXPECT_EQ(opened.sender, NodeId::none);
  EXPECT_EQ(opened.parcel.body, claim.body);
  EXPECT_EQ(rejection(ours, 0s, node_of("theirs", key_of("other")).seal({}, claim)),
            Rejection::other_key);
  EXPECT_EQ(rejection(ours, 1min, node_of("theirs", key_of("channel")).seal(Instant(1s), claim)),
            Rejection::stale);
  EXPECT_EQ(rejection(ours, 0s,
                      Sealer(key_of("channel"))
                          .seal({.is_encrypted = true}, encode_body(Release{{NodeId{1}}}))),
            Rejection::other_key);
}

}  // namespace
}  // namespace talkaround::mac
