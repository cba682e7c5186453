#include <gmock/gmock.h>

#include <set>

#include "core/hex.hpp"
#include "mac/frame/station.hpp"
#include "tests/support/member.hpp"

namespace talkaround::mac {
namespace {

using test::member;
using test::rejection;

class Copies : public testing::Test {
 protected:
  static Parcel frame_of(int origin, int frame) {
    return {.body = Voice{
                .spurt = {static_cast<NodeId>(origin), 3}, .frame = frame, .speech = Bytes(16, 7)}};
  }

  static Bytes relayed_by(int relay, const Bytes& payload, int step) {
    Keyring keyring = member(relay, {GroupTime() + relay * 1s});
    Parcel parcel = std::get<SignedParcel>(keyring.open({}, payload)).parcel;
    parcel.step = step;
    return keyring.seal({}, parcel);
  }

  Keyring talker = member(1);
  Keyring listener = member(9);
  Station station{{test::wide_frame, 3072us, 2256us}, 8us, Random(1)};
};

TEST_F(Copies, AreTheOriginalButForTheirMarkAndStepWhoeverSendsThem) {
  for (const Parcel& parcel : {frame_of(1, 5), Parcel{5, 0, Release{{NodeId{1}}}}}) {
    const Bytes original = talker.seal({}, parcel);
    const Bytes copy = relayed_by(2, original, 2);
    EXPECT_EQ(to_hex(copy), "82001c" + to_hex(original).substr(6));
    EXPECT_EQ(relayed_by(3, relayed_by(4, original, 1), 2), copy);

    const auto heard = std::get<SignedParcel>(listener.open({}, copy));
    EXPECT_EQ(heard.sender, NodeId::none);
    EXPECT_EQ(heard.parcel.step, 2);
    EXPECT_EQ(heard.parcel.body, parcel.body);
    EXPECT_EQ(rejection(talker, 0s, copy), Rejection::own_echo);
    EXPECT_LT(claimed_slot(copy_of(copy, highest_step)), first_cell_slot);
  }
}

TEST_F(Copies, AreOnlyOfWhatTravelsSo) {
  Parcel relayed = frame_of(2, 5);
  std::get<Voice>(std::get<Message>(relayed.body)).hops = 1;
  for (const Parcel& parcel : {relayed, Parcel{.body = Ack{{NodeId{1}}}}}) {
    EXPECT_EQ(rejection(listener, 0s, copy_of(talker.seal({}, parcel), 1)),
              Rejection::unknown_message);
  }
  EXPECT_EQ(rejection(listener, 0s, copy_of(talker.seal({}, frame_of(1, 5)), 0)),
            Rejection::unknown_message);
}

TEST_F(Copies, MayComeOutOfOrderButEachFrameIsAcceptedOnceEvenAcrossARestart) {
  const auto frame = [&](int number, int step) {
    const Bytes original = talker.seal(Instant(number * 40ms), frame_of(1, number));
    return step == 0 ? original : copy_of(original, step);
  };
  EXPECT_EQ(rejection(listener, 0ms, frame(0, 0)), std::nullopt);
  EXPECT_EQ(rejection(listener, 120ms, frame(3, 0)), std::nullopt);
  EXPECT_EQ(rejection(listener, 130ms, frame(0, 1)), Rejection::duplicate);
  EXPECT_EQ(rejection(listener, 130ms, frame(3, 1)), Rejection::duplicate);
  EXPECT_EQ(rejection(listener, 130ms, frame(2, 5)), std::nullopt);
  EXPECT_EQ(rejection(listener, 140ms, frame(2, 6)), Rejection::duplicate);

  EXPECT_EQ(rejection(listener, 4s, frame(100, 1)), std::nullopt);
  EXPECT_EQ(rejection(listener, 4s, frame(45, 1)), Rejection::replayed);
  EXPECT_EQ(rejection(listener, 4s, frame(55, 1)), std::nullopt);

  Keyring restarted = member(9, {GroupTime(), listener.used_until()});
  EXPECT_EQ(rejection(restarted, 5s, frame(55, 1)), Rejection::replayed);
  EXPECT_EQ(rejection(restarted, 5s, frame(100, 1)), Rejection::replayed);
  EXPECT_EQ(rejection(restarted, 5s, frame(125, 1)), std::nullopt);
}

TEST_F(Copies, TakeTheirTimeAndCarrierFromTheBurstThatTheyRepeat) {
  Parcel heard = frame_of(1, 5);
  heard.step = 3;
  std::set<Instant> starts;
  for (int draw = 0; draw < 20; ++draw) {
    station.send_copy(heard, Instant(7s), -812, 5);
    const Transmission copy = station.poll_transmission(Instant(7s), Instant(8s)).value();
    EXPECT_LE(std::chrono::abs(copy.start - Instant(7s + 20ms)), 10us);
    EXPECT_EQ(copy.parcel.slot, station.layout().index_of_voice_slot(1));
    EXPECT_EQ(copy.carrier.offset_hz, -812);
    starts.insert(copy.start);
  }
  EXPECT_GT(*starts.rbegin() - *starts.begin(), 8us);
}

TEST_F(Copies, WaitAFewSymbolsForTheRadioAndOtherwiseDoNotGo) {
  station.send_copy(frame_of(1, 5), Instant(1s), 0, 1);
  EXPECT_EQ(station.poll_transmission(Instant(1010ms + 16us), Instant(2s)).value().start,
            Instant(1010ms + 16us));
  station.send_copy(frame_of(1, 6), Instant(1040ms), 0, 1);
  EXPECT_FALSE(station.poll_transmission(Instant(1050ms + 60us), Instant(2s)));
}

}  // namespace
}  // namespace talkaround::mac
