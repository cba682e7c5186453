#include <gmock/gmock.h>

#include <set>

#include "core/hex.hpp"
#include "mac/frame/copier.hpp"
#include "mac/frame/station.hpp"

namespace talkaround::mac {
namespace {

class Copies : public testing::Test {
 protected:
  static Keyring member(int id, Counters counters = {}) {
    const GroupKey key = GroupKey::from_seed(1, "alpha");
    return {static_cast<NodeId>(id), {&key, 1}, true, std::move(counters)};
  }

  static Parcel frame_of(int origin, int frame) {
    return {.body = Voice{
                .spurt = {static_cast<NodeId>(origin), 3}, .frame = frame, .speech = Bytes(16, 7)}};
  }

  static std::optional<Rejection> rejection(Keyring& keyring, const Bytes& payload) {
    const auto result = keyring.open(payload);
    const auto* reason = std::get_if<Rejection>(&result);
    return reason == nullptr ? std::nullopt : std::optional(*reason);
  }

  static Bytes relayed_by(int relay, const Bytes& payload, int step) {
    Keyring keyring = member(relay, {.next_to_send = 100U * relay});
    Parcel parcel = std::get<SignedParcel>(keyring.open(payload)).parcel;
    parcel.step = step;
    return keyring.seal(parcel);
  }

  Keyring talker = member(1);
  Keyring listener = member(9);
  FrameLayout layout{{40ms, 3, 12}, 3072us, 2256us};
};

TEST_F(Copies, AreTheTalkersBurstButForTheFirstByteWhoeverSendsThem) {
  const Bytes original = talker.seal(frame_of(1, 5));
  const Bytes copy = relayed_by(2, original, 2);
  EXPECT_EQ(to_hex(copy), "42" + to_hex(original).substr(2));
  EXPECT_EQ(relayed_by(3, relayed_by(4, original, 1), 2), copy);

  const auto heard = std::get<SignedParcel>(listener.open(copy));
  EXPECT_EQ(heard.sender, NodeId::none);
  EXPECT_EQ(heard.parcel.step, 2);
  EXPECT_EQ(std::get<Message>(heard.parcel.body), std::get<Message>(frame_of(1, 5).body));
  EXPECT_EQ(rejection(talker, copy), Rejection::own_echo);
  EXPECT_LT(claimed_slot(copy_of(copy, highest_step)), 16) << "which would be a cell's";
}

TEST_F(Copies, CannotBeChangedExceptInTheirStep) {
  const Bytes copy = copy_of(talker.seal(frame_of(1, 5)), 1);
  for (std::size_t bit = 8; bit < 8 * copy.size(); ++bit) {
    Bytes changed = copy;
    changed[bit / 8] ^= static_cast<std::uint8_t>(1 << bit % 8);
    EXPECT_TRUE(rejection(listener, changed)) << bit;
  }
  EXPECT_EQ(rejection(listener, copy_of(copy, 0)), Rejection::other_version);
  EXPECT_EQ(rejection(listener, copy), std::nullopt);
}

TEST_F(Copies, AreOnlyOfATalkersOwnSpeech) {
  Parcel relayed = frame_of(2, 5);
  std::get<Voice>(std::get<Message>(relayed.body)).hops = 1;
  EXPECT_EQ(rejection(listener, copy_of(talker.seal(relayed), 1)), Rejection::unknown_message);
  EXPECT_EQ(rejection(listener, copy_of(talker.seal({.body = Release{{NodeId{1}}}}), 1)),
            Rejection::unknown_message);
}

TEST_F(Copies, MayComeOutOfOrderButEachFrameIsAcceptedOnceEvenAcrossARestart) {
  std::vector<Bytes> bursts;
  bursts.reserve(30);
  for (int frame = 0; frame < 30; ++frame) {
    bursts.push_back(talker.seal(frame_of(1, frame)));
  }
  EXPECT_EQ(rejection(listener, bursts[0]), std::nullopt);
  EXPECT_EQ(rejection(listener, bursts[3]), std::nullopt);
  EXPECT_EQ(rejection(listener, copy_of(bursts[0], 1)), Rejection::duplicate);
  EXPECT_EQ(rejection(listener, copy_of(bursts[3], 1)), Rejection::duplicate);
  EXPECT_EQ(rejection(listener, bursts[2]), Rejection::replayed);
  EXPECT_EQ(rejection(listener, copy_of(bursts[2], 5)), std::nullopt);
  EXPECT_EQ(rejection(listener, copy_of(bursts[2], 6)), Rejection::duplicate);

  EXPECT_EQ(rejection(listener, copy_of(bursts[28], 1)), std::nullopt);
  EXPECT_EQ(rejection(listener, bursts[28]), Rejection::replayed);
  EXPECT_EQ(rejection(listener, copy_of(bursts[11], 1)), Rejection::replayed);
  EXPECT_EQ(rejection(listener, copy_of(bursts[12], 1)), std::nullopt);

  Keyring restarted = member(9, listener.counters());
  EXPECT_EQ(rejection(restarted, copy_of(bursts[12], 1)), Rejection::duplicate);
  EXPECT_EQ(rejection(restarted, copy_of(bursts[29], 1)), std::nullopt);
  EXPECT_EQ(rejection(restarted, copy_of(bursts[28], 1)), Rejection::duplicate);
}

TEST_F(Copies, TakeTheirTimeAndCarrierFromTheBurstThatTheyRepeat) {
  Copier copier(layout, 8us, Random(1));
  Parcel heard = frame_of(1, 5);
  heard.step = 3;
  std::set<Instant> starts;
  for (int draw = 0; draw < 20; ++draw) {
    const Transmission copy = copier.copy(heard, Instant(7s), -812, 5);
    EXPECT_LE(std::chrono::abs(copy.start - Instant(7s + 20ms)), 10us);
    EXPECT_EQ(copy.parcel.slot, layout.index_of_voice_slot(1));
    EXPECT_EQ(copy.carrier.offset_hz, -812);
    starts.insert(copy.start);
  }
  EXPECT_GT(*starts.rbegin() - *starts.begin(), 8us);
}

TEST_F(Copies, GoAtTheirOwnTimeOrNotAtAll) {
  Station station(layout, Random(1));
  station.handle_copy({Instant(1003ms), frame_of(1, 5)});
  station.handle_copy({Instant(1017ms), frame_of(1, 6)});
  EXPECT_FALSE(station.poll_transmission(Instant(1004ms), Instant(1005ms)));
  EXPECT_EQ(station.poll_transmission(Instant(1016ms), Instant(1017ms)).value().start,
            Instant(1017ms));
  EXPECT_FALSE(station.poll_transmission(Instant(1020ms), Instant(2s)));
}

}  // namespace
}  // namespace talkaround::mac
