#include "mac/frame/station.hpp"

#include <set>

#include "core/hex.hpp"
#include "mac/format/message_format.hpp"
#include "mac/security/envelope.hpp"
#include "settings/profile_file.hpp"
#include "tests/support/profiles.hpp"

namespace talkaround::mac {
namespace {

const SpurtId spurt{NodeId{1}, 3};

Station station(int id) { return {settings::find_profile("wide").layout(), 8us, Random(id)}; }

Transmission send(Station& sender, const Outgoing& outgoing, Instant from) {
  if (const auto* speech = std::get_if<Voice>(&outgoing.message)) {
    sender.send_speech(from, 0, *speech, outgoing.voice_slot, false);
  } else {
    sender.send_signalling(from, 0, outgoing.message);
  }
  return sender.poll_transmission(from, from + 40ms).value();
}

Voice voice(int hops = 0) { return {.spurt = spurt, .hops = hops, .speech = Bytes(16)}; }

using Layout = test::EachProfile;
INSTANTIATE_TEST_SUITE_P(Mac, Layout, Layout::all(), Layout::name);

TEST_P(Layout, SlotsFitTheFrameAndMessagesFitTheirBursts) {
  const FrameLayout layout = profile().layout();
  Duration free_from{};
  for (const Slot& slot : layout.slots()) {
    EXPECT_GE(slot.offset, free_from);
    free_from = slot.offset + slot.burst_duration + 32us;
  }
  EXPECT_LE(free_from, profile().frame.duration);
  EXPECT_EQ(layout.slots().size(),
            1 + profile().frame.relay_slots + profile().frame.signalling_slots);
  EXPECT_EQ(envelope_bytes + voice_field_bytes + profile().codec.frame_bytes,
            profile().phy.voice.payload_bytes);
  EXPECT_EQ(envelope_bytes + signalling_body_bytes, profile().phy.signalling.payload_bytes);
}

TEST(Messages, KeepTheirFormat) {
  const SpurtId id{NodeId{0xabc}, 9};
  const NodeId other{0x123};
  const std::vector<std::pair<Body, std::string>> known{
      {Voice{id, 700, 1, 2, Priority::high, true, false, true, false, {1, 2, 3}},
       "157935e25280010203"},
      {Ack{id, 3, 12.3, 5, other, true, false, Priority::high}, "06af24cdf5123a00"},
      {Release{id, other, true}, "0aaf2448e0000000"},
      {RelayRequest{id, other}, "0eaf2448c0000000"},
      {RelayPoll{id, {other, NodeId{7}}}, "12af2448c01c0000"},
      {RelayResponse{id, other, 3, 12.3, 5}, "16af2448ccdf5000"},
      {RelayReject{id, other, Refusal::hop_limit}, "1aaf2448c8000000"},
      {RelayAccept{id, other}, "1eaf2448c0000000"},
      {RelayDeactivate{id, other}, "22af2448c0000000"},
      {DeactivateComplete{id, other}, "26af2448c0000000"},
      {Taken{id, Priority::high}, "2aaf260000000000"},
      {ForwardedAck{id, other, NodeId{7}, 3, 12.3}, "2eaf2448c01ccdf0"},
      {Collision{id, other, {NodeId{7}, 4}, Priority::high, true}, "32af2448c01d2400"},
      {FloorRequest{id, other, NodeId{7}, Priority::high, true, false, 1000}, "36af2448c01e43e8"},
      {Spares{id, {other, NodeId{7}}, Lack::cover}, "42af2448c01c0020"},
      {Claim{2, true}, "4e80000000000000"},
      {Clock{{true, 5}, 0x1234567, 99}, "7a548d159c000063"},
      {OwnPosition{0x1000001, 2, 3, true}, "f200000200000107"},
      {KeyDigest{other, 1, 2, true, 3}, "f848c000040000a3"},
      {KeyReceipt{{1, 2}, true}, "fc04000a00000000"},
      {SharedId{other}, "7c48c00000000000"}};
  for (const auto& [message, hex] : known) {
    EXPECT_EQ(to_hex(encode_body(message)), hex);
    EXPECT_EQ(decode_body(from_hex(hex).value()), message) << hex;
  }
  constexpr std::uint8_t unused_kind = 59;
  EXPECT_FALSE(decode_body(Bytes(8, unused_kind << 2)));
}

TEST(Station, OneBurstInAnySlotGivesTheFrameTiming) {
  Station talker = station(1);
  talker.clock().hold(Instant{1s + 7ms});
  const Transmission release = send(talker, {Release{spurt}}, Instant{2s});

  Station listener = station(2);
  const Duration clocks_apart = 55s + 1234us;
  listener.handle_burst(release.start + clocks_apart, {NodeId{1}, release.parcel});
  const Transmission relayed = send(listener, {voice(1), 2}, Instant{3s} + clocks_apart);
  EXPECT_EQ(relayed.start - clocks_apart, Instant{3s + 7ms + 20ms});
}

TEST(Station, FollowsTheTalkersDriftAndNotThoseFurtherAway) {
  Station talker = station(1);
  Station far = station(3);
  Station listener = station(2);
  const Transmission first = send(talker, {voice()}, Instant{});
  listener.handle_burst(Instant{}, {NodeId{1}, first.parcel});
  listener.handle_burst(Instant{40ms + 2us},
                        {NodeId{1}, send(talker, {voice()}, Instant{1ms}).parcel});
  const Transmission ack = send(far, {Ack{.spurt = spurt, .hops = 2}}, Instant{40ms});
  listener.handle_burst(ack.start + 90us, {NodeId{3}, ack.parcel});
  EXPECT_EQ(listener.clock().next({}, Instant{70ms}), Instant{80ms + 2us});

  const Transmission later = send(far, {Ack{.spurt = spurt, .hops = 2}}, Instant{1s});
  listener.handle_burst(later.start + 90us, {NodeId{3}, later.parcel});
  EXPECT_EQ(listener.clock().next({}, Instant{2s}), Instant{2s + 90us});
}

TEST(Station, SignallingUsesEverySignallingSlotAndNoOther) {
  Station sender = station(1);
  std::set<int> slots;
  for (int frame = 0; frame < 200; ++frame) {
    slots.insert(send(sender, {Ack{spurt}}, Instant{frame * 80ms}).parcel.slot);
  }
  EXPECT_EQ(slots, (std::set{1, 2, 3, 5, 6, 7, 9, 10, 11, 13, 14, 15}));
}

TEST(Station, AFrameCanTakeItsTurnBehindOneThatWaits) {
  Station relay = station(2);
  Voice next = voice(1);
  for (next.frame = 0; next.frame < 3; ++next.frame) {
    relay.send_speech({}, 0, next, 1, true);
  }
  for (const int frame : {1, 2}) {
    EXPECT_EQ(std::get<Voice>(
                  std::get<Message>(relay.poll_transmission({}, Instant{1s}).value().parcel.body))
                  .frame,
              frame);
  }
}

TEST(Station, AFrameThatMissedItsSlotIsReplacedByTheNext) {
  Station talker = station(1);
  talker.send_speech({}, 0, voice(), main_slot, false);
  EXPECT_FALSE(talker.poll_transmission(Instant{1ms}, Instant{2ms}));
  Voice newer = voice();
  newer.frame = 1;
  EXPECT_EQ(send(talker, {newer}, Instant{39ms}).parcel.body, Body(newer));
  EXPECT_FALSE(talker.poll_transmission(Instant{41ms}, Instant{1s}));
}

/// What a station sends from one time to another, as a radio would take it.
std::vector<Transmission> drain(Station& sender, Instant from, Instant until) {
  std::vector<Transmission> sent;
  Instant free_from = from;
  for (Instant now = from; now < until; now += 100us) {
    if (auto next = sender.poll_transmission(std::max(now, free_from), now + 100us)) {
      free_from = next->start + sender.layout().slots()[next->parcel.slot].burst_duration;
      sent.push_back(std::move(*next));
    }
  }
  return sent;
}

TEST(TransmitQueue, SendsWhatIsUrgentFirstAndNamesWhatFoundNoSlot) {
  Station sender(settings::find_profile("narrow").layout(), 56us, Random(1));
  for (int count = 0; count < 20; ++count) {
    sender.send_signalling({}, 0, Ack{spurt});
  }
  sender.send_signalling({}, 0, Move{spurt, NodeId{2}});
  const std::vector<Transmission> sent = drain(sender, {}, Instant{2s});
  const auto move = std::ranges::find(
      sent, "move", [](const Transmission& each) { return message_name_of(each.parcel.body); });
  ASSERT_NE(move, sent.end());
  EXPECT_LT(move->start, Instant{120ms});
  std::size_t expired = 0;
  for (; sender.poll_expired(); ++expired) {
  }
  EXPECT_GT(expired, 0);
  EXPECT_EQ(sent.size() + expired, 21);
}

TEST(TransmitQueue, RepeatsAnUrgentMessageAsCopiesOfItself) {
  Station sender = station(1);
  sender.send_signalling({}, 0, Collision{spurt});
  const std::vector<Transmission> sent = drain(sender, {}, Instant{1s});
  ASSERT_EQ(sent.size(), 3);
  EXPECT_EQ(sent[0].parcel.step, 0);
  for (const int repeat : {1, 2}) {
    EXPECT_EQ(sent[repeat].parcel.step, sent[0].parcel.slot / 4 + repeat);
    EXPECT_EQ(sent[repeat].parcel.first_sent, sent[0].start);
    EXPECT_LE(std::chrono::abs(sent[repeat].start - sent[0].start - repeat * 10ms), 10us);
  }
}

TEST(NewestFrame, IsForgottenBeforeItsNumberComesRound) {
  NewestFrame newest;
  ASSERT_TRUE(newest.advance(Instant{1s}, 25));
  EXPECT_FALSE(newest.advance(Instant{2s}, 24));
  EXPECT_TRUE(newest.advance(Instant{23s}, 25 + 22 * 25));
}

}  // namespace
}  // namespace talkaround::mac
