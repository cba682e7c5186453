#include <gmock/gmock.h>

#include <bit>

#include "core/hex.hpp"
#include "mac/format/datagram_format.hpp"
#include "mac/frame/station.hpp"
#include "mac/security/keyring.hpp"

namespace talkaround::mac {
namespace {

TEST(EmergencyFormat, IsLevelThreeWithOneMoreBit) {
  const SpurtId spurt{NodeId{5}, 1};
  const auto bodies_at = [&](Priority priority) {
    return std::vector<Body>{Voice{.spurt = spurt, .priority = priority, .speech = Bytes(16)},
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

TEST(AlertFormat, BeginsAsAStatusThatTheFirstReleaseShows) {
  for (const auto& [alert, code] :
       {std::pair(Alert{NodeId{7}, true, GeoPoint{-90, 180}}, 65'535),
        std::pair(Alert{NodeId{7}, true, GeoPoint{48.85837, -2.29448}}, 65'535),
        std::pair(Alert{NodeId{4095}, false}, 65'534)}) {
    const Datagram datagram{NodeId::none, 9, alert};
    const Bytes bytes = encode_datagram(datagram);
    EXPECT_TRUE(decode_datagram(bytes) == datagram);
    const std::optional<Datagram> start = decode_datagram(std::span(bytes).first(8));
    EXPECT_EQ(std::get<Status>(start.value().note).code, code);
  }
}

TEST(OrderFormat, CarriesAPriorityAndQuietAndHasAShortFormToSwitchOff) {
  const Datagram on{NodeId{2}, 1, Order{Switch::on, {.priority = Priority::high, .is_quiet = true}},
                    Octets{1}};
  const Datagram off{NodeId{2}, 2, Order{Switch::off}, Octets{2}, true};
  EXPECT_TRUE(decode_datagram(encode_datagram(on)) == on);
  EXPECT_TRUE(decode_datagram(encode_datagram(off)) == off);
  EXPECT_EQ(encode_datagram(off).size(), 8);
}

TEST(ClaimFormat, IsReadWithoutTheKeyAndNothingElseIs) {
  const std::array ours{GroupKey::from_seed(1, "ours")};
  const std::array theirs{GroupKey::from_seed(1, "theirs")};
  Keyring stranger(NodeId{2}, theirs, true, {});
  Bytes payload = Keyring(NodeId{1}, ours, true, {}).seal({5, 0, Claim{{}, 2, true}});
  EXPECT_EQ(to_hex(payload), "65000000000000000000005000028000000000");
  const SignedParcel opened = std::get<SignedParcel>(stranger.open(payload));
  EXPECT_EQ(opened.sender, NodeId::none);
  EXPECT_TRUE(opened.parcel.body == Body(Claim{{}, 2, true}));
  std::ranges::copy(encode_body(Release{{NodeId{2}, 0}}), payload.begin() + envelope_bytes);
  EXPECT_EQ(std::get<Rejection>(stranger.open(payload)), Rejection::other_version);
}

TEST(Claims, SilenceOnlySpeechInThatSlotAndOnlyWhileTheyLast) {
  Station station(FrameLayout({40ms, 3, 12}, 3072us, 2256us), Random(1));
  const Instant start{1s};
  station.clock().hold(start);
  station.keep_clear(start + 10ms, start + 80ms);
  const auto sends = [&](int voice_slot, Instant from) {
    station.handle_outgoing(Outgoing{Voice(), voice_slot});
    return station.poll_transmission(from, from + 39ms).has_value();
  };
  EXPECT_TRUE(sends(0, start));
  EXPECT_FALSE(sends(1, start + 40ms));
  EXPECT_TRUE(sends(1, start + 80ms));
}

}  // namespace
}  // namespace talkaround::mac
