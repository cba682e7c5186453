#include <gmock/gmock.h>

#include <bit>

#include "mac/frame/station.hpp"

namespace talkaround::mac {
namespace {

TEST(EmergencyFormat, IsLevelThreeWithOneMoreBit) {
  const SpurtId spurt{NodeId{5}, 1};
  const auto bodies_at = [&](Priority priority) {
    return std::vector<Body>{
        Voice{.spurt = spurt, .priority = priority, .speech = Bytes(16)},
        Ack{.spurt = spurt, .priority = priority},
        Voice{.spurt = spurt, .priority = priority, .is_last = true, .speech = Bytes(16)},
        Taken{spurt, priority},
        FloorRequest{.spurt = spurt, .priority = priority},
        Collision{.spurt = spurt, .winner_priority = priority},
        cell::Message{cell::Speech{.priority = priority, .speech = Bytes(16)}},
        cell::Message{cell::CallSetup{{spurt, NodeId::none, priority}}},
        cell::Message{cell::Request{spurt, NodeId::none, priority}},
        cell::Message{cell::Taken{spurt, priority}}};
  };
  const std::vector<Body> urgent = bodies_at(Priority::pre_emptive);
  const std::vector<Body> emergencies = bodies_at(Priority::emergency);
  for (std::size_t each = 0; each < urgent.size(); ++each) {
    const Bytes plain = encode_body(urgent[each]);
    const Bytes marked = encode_body(emergencies[each]);
    EXPECT_TRUE(decode_body(marked) == emergencies[each]) << each;
    int differing_bits = 0;
    for (std::size_t byte = 0; byte < plain.size(); ++byte) {
      differing_bits += std::popcount(static_cast<unsigned>(plain[byte] ^ marked[byte]));
    }
    EXPECT_EQ(differing_bits, 1) << each;
  }
}

TEST(Claims, SilenceOnlySpeechInThatSlotAndOnlyWhileTheyLast) {
  Station station(FrameLayout({40ms, 3, 12}, 3072us, 2256us), 8us, Random(1));
  const Instant start{1s};
  station.clock().hold(start);
  station.keep_clear(start + 10ms, start + 80ms);
  const auto sends = [&](int voice_slot, Instant from) {
    station.send_speech(from, 0, Voice(), voice_slot, false);
    return station.poll_transmission(from, from + 39ms).has_value();
  };
  EXPECT_TRUE(sends(0, start));
  EXPECT_FALSE(sends(1, start + 40ms));
  EXPECT_TRUE(sends(1, start + 80ms));
}

}  // namespace
}  // namespace talkaround::mac
