#include "mac/frame/station.hpp"

#include <set>

#include "core/hex.hpp"
#include "mac/format/message_format.hpp"
#include "tests/support/profiles.hpp"

namespace talkaround::mac {
namespace {

const SpurtId spurt{NodeId{1}, 3};

Station station(int id) { return {flowgraphs::wide.layout(), Random(id)}; }

Transmission send(Station& sender, Outgoing outgoing, Instant from) {
  sender.handle_outgoing(std::move(outgoing));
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
  const std::vector<std::pair<Message, std::string>> known{
      {Voice{id, 700, 2, 12.3, Priority::high, true, false, true, false, {1, 2, 3}},
       "157935e11bf5010203"},
      {Ack{id, 3, 12.3, 5, other, 2, 1, 0b0101, 3, Priority::high}, "06af24cdf512395e"},
      {Release{id, other}, "0aaf2448c0000000"},
      {RelayRequest{id, other, 6}, "0eaf2448d8000000"},
      {RelayPoll{id, {other, NodeId{7}}}, "12af2448c01c0000"},
      {RelayResponse{id, other, 3, 12.3, 5}, "16af2448ccdf5000"},
      {RelayReject{id, other, Refusal::hop_limit}, "1aaf2448c8000000"},
      {RelayAccept{id, other, 6}, "1eaf2448d8000000"},
      {RelayDeactivate{id, other}, "22af2448c0000000"},
      {DeactivateComplete{id, other}, "26af2448c0000000"},
      {Taken{id, Priority::high}, "2aaf260000000000"},
      {ForwardedAck{id, other, NodeId{7}, 3, 12.3}, "2eaf2448c01ccdf0"},
      {Collision{id, other, {NodeId{7}, 4}, Priority::high}, "32af2448c01d2000"},
      {FloorRequest{id, other, NodeId{7}, Priority::high, true, 1000}, "36af2448c01e87d0"}};
  for (const auto& [message, hex] : known) {
    EXPECT_EQ(to_hex(encode_body(message)), hex);
    EXPECT_EQ(decode_body(from_hex(hex).value()), Body(message)) << hex;
  }
  EXPECT_FALSE(decode_body(Bytes(8, 0xff)));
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

TEST(Station, ARelayedFrameCanTakeItsTurnBehindOneThatWaits) {
  Station relay = station(2);
  Voice next = voice(1);
  for (next.frame = 0; next.frame < 3; ++next.frame) {
    relay.handle_outgoing({next, 1, true});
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
  talker.handle_outgoing({voice()});
  EXPECT_FALSE(talker.poll_transmission(Instant{1ms}, Instant{2ms}));
  Voice newer = voice();
  newer.frame = 1;
  EXPECT_EQ(send(talker, {newer}, Instant{39ms}).parcel.body, Body(newer));
  EXPECT_FALSE(talker.poll_transmission(Instant{41ms}, Instant{1s}));
}

}  // namespace
}  // namespace talkaround::mac
