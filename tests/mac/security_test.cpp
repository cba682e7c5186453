#include "mac/security/security.hpp"

#include <gmock/gmock.h>

#include <set>

#include "core/error.hpp"
#include "core/hex.hpp"
#include "mac/security/keyring.hpp"

namespace talkaround::mac {
namespace {

using testing::VariantWith;

const Bytes body{1, 2, 3, 4, 5, 6, 7, 8};

Security member(int id, bool encrypts = true, Counters counters = {}, const char* group = "alpha") {
  return {static_cast<NodeId>(id), GroupKey::from_seed(1, group), encrypts, std::move(counters)};
}

TEST(Security, AMemberReadsWhatAnotherSealed) {
  for (const bool encrypts : {true, false}) {
    const Bytes payload = member(1, encrypts).seal(9, body);
    EXPECT_EQ(to_hex(payload).ends_with(to_hex(body)), !encrypts);
    const auto opened = std::get<Opened>(member(2, encrypts).open(payload));
    EXPECT_EQ(opened.body, body);
    EXPECT_EQ(opened.sender, NodeId{1});
    EXPECT_EQ(opened.slot, 9);
  }
}

// Worked out apart from this code, with Python's hashlib and OpenSSL, from docs/air-interface.md.
TEST(Security, KeepsItsFormat) {
  EXPECT_EQ(to_hex(member(0x123, true, {0x456}).seal(9, body)),
            "291238000004565bf39c5b5e01c35f1e38d0b3");
}

TEST(Security, NoBitCanBeChanged) {
  for (const bool encrypts : {true, false}) {
    const Bytes payload = member(1, encrypts).seal(9, body);
    ASSERT_TRUE(std::holds_alternative<Opened>(member(2, encrypts).open(payload)));
    for (std::size_t bit = 0; bit < 8 * payload.size(); ++bit) {
      Bytes changed = payload;
      changed[bit / 8] ^= static_cast<std::uint8_t>(1 << bit % 8);
      EXPECT_TRUE(std::holds_alternative<Rejection>(member(2, encrypts).open(changed))) << bit;
    }
  }
}

TEST(Security, SaysWhyItRejects) {
  const Bytes payload = member(1).seal(0, body);
  EXPECT_THAT(member(2, true, {}, "bravo").open(payload),
              VariantWith<Rejection>(Rejection::other_key));
  EXPECT_THAT(member(2, false).open(payload), VariantWith<Rejection>(Rejection::other_encryption));
  EXPECT_THAT(member(1).open(payload), VariantWith<Rejection>(Rejection::own_identity));
  EXPECT_THAT(member(2).open(Bytes(19)), VariantWith<Rejection>(Rejection::other_version));
}

TEST(Security, ABurstIsAcceptedOnceEvenAcrossARestart) {
  Security sender = member(1);
  Security listener = member(2);
  const Bytes first = sender.seal(0, body);
  const Bytes second = sender.seal(0, body);
  ASSERT_TRUE(std::holds_alternative<Opened>(listener.open(first)));
  EXPECT_THAT(listener.open(first), VariantWith<Rejection>(Rejection::replayed));

  Security restarted = member(2, true, listener.counters());
  EXPECT_THAT(restarted.open(first), VariantWith<Rejection>(Rejection::replayed));
  EXPECT_TRUE(std::holds_alternative<Opened>(restarted.open(second)));
}

/// A node in the groups alpha and `second`.
Keyring in_two_groups(const char* second, Counters counters = {}) {
  const std::array keys{GroupKey::from_seed(1, "alpha"), GroupKey::from_seed(1, second)};
  return {NodeId{2}, keys, true, std::move(counters)};
}

Bytes burst_of(int id, const char* group, std::uint64_t counter) {
  return member(id, true, {counter}, group).seal(0, encode_body(Fragment()));
}

TEST(Security, AMemberOfOneGroupCannotSilenceAnIdentityInAnother) {
  Keyring node = in_two_groups("bravo");
  ASSERT_TRUE(
      std::holds_alternative<SignedParcel>(node.open(burst_of(1, "bravo", counter_end - 1))));
  EXPECT_TRUE(std::holds_alternative<SignedParcel>(node.open(burst_of(1, "alpha", 5))));
  EXPECT_THAT(node.open(burst_of(1, "alpha", 5)), VariantWith<Rejection>(Rejection::replayed));
}

TEST(Security, ANewKeyStartsItsSendersAfreshAndAnOldOneForgetsNothing) {
  Keyring before = in_two_groups("bravo");
  ASSERT_TRUE(std::holds_alternative<SignedParcel>(before.open(burst_of(1, "bravo", 1'000'000))));
  Keyring changed = in_two_groups("charlie", before.counters());
  EXPECT_TRUE(std::holds_alternative<SignedParcel>(changed.open(burst_of(1, "charlie", 5))));
  EXPECT_THAT(in_two_groups("bravo", changed.counters()).open(burst_of(1, "bravo", 1'000'000)),
              VariantWith<Rejection>(Rejection::replayed));
}

TEST(Security, NoKeyStreamRepeatsAcrossSendersAndRestarts) {
  std::set<std::string> ciphertexts;
  for (const int id : {1, 2}) {
    Counters stored;
    for (int life = 0; life < 5; ++life) {
      Security sender = member(id, true, stored);
      for (int burst = 0; burst < 20; ++burst) {
        ciphertexts.insert(to_hex(sender.seal(0, body)).substr(2 * envelope_bytes));
      }
      stored = sender.counters();
    }
  }
  EXPECT_EQ(ciphertexts.size(), 200);
}

TEST(Security, StopsBeforeItsCounterWraps) {
  Security sender = member(1, true, {counter_end - 1});
  sender.seal(0, body);
  EXPECT_THROW(sender.seal(0, body), RunError);
}

}  // namespace
}  // namespace talkaround::mac
