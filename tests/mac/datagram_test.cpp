// The bytes here were worked out apart from this code, in Python, from the manual.
#include <gmock/gmock.h>

#include "core/hex.hpp"
#include "mac/format/datagram_format.hpp"
#include "mac/format/message_format.hpp"

namespace talkaround::mac {
namespace {

TEST(Posts, KeepTheirFormat) {
  const Members members{200, 0x8001};
  const std::vector<std::pair<Post, std::string>> known{
      {Fragment{0x2ab, 35, true, false, {1, 2, 3, 4, 5}}, "62ab8e0102030405"},
      {Receipt{0x12345678, members, Verdict::not_allowed}, "652345678c880018"},
      {Roll{0x12345678, members, true}, "692345678c880018"},
      {Wanted{0x2ab, 9}, "6eab240000000000"},
      {Challenge{0x12345678, 0x3abcdef}, "712345678eaf37bc"},
      {Digest{0x2ab, {1, 2, 3, 4, 5, 6}}, "76ab010203040506"}};
  for (const auto& [post, hex] : known) {
    EXPECT_EQ(to_hex(encode_body(post)), hex);
    EXPECT_TRUE(decode_body(encode_body(post)) == Body(post)) << hex;
  }
}

TEST(Wholes, KeepTheirFormat) {
  const Packed text = pack(Datagram{NodeId{7}, NodeId{0x123}, 149, Text{"ok"}}, {});
  EXPECT_EQ(to_hex(text.bytes), "495658001d1230000012a04ded6000");
  EXPECT_EQ(text.hash, 0x1652559625b78c56);

  const Alert alert{NodeId{7}, true, GeoPoint{48.85837, -2.29448}, 12, "", 1000, 3};
  EXPECT_EQ(to_hex(pack(alert, GroupTime() + 1000s).bytes),
            "ee55f6c01c000007d1000769f0c6a1e5071003dc");
  EXPECT_EQ(digest_part_of(alert, 5).bucket, 2);
  EXPECT_EQ(digest_part_of(alert, 5).sum, 180);
}

TEST(Wholes, ComeBackAsTheyWereAndNotWithAnyBitChanged) {
  const NodeId last{4095};
  const std::string longest_name(longest_author_bytes, 'n');
  const Terms terms{0xbeef, NodeId{7}, 10, 446'100'000, Priority::high, true};
  for (const Whole& whole : std::vector<Whole>{
           Datagram{last, last, 0x7fffffff, Text{std::string(longest_text_bytes, 'x')},
                    longest_name},
           Datagram{NodeId{1}, NodeId::none, 0, Status{65'535}},
           Datagram{NodeId{1}, NodeId{2}, 9, Order{Switch::on, terms, 0x3ffffff}},
           Datagram{NodeId{1}, NodeId{2}, 9, Order{Switch::off}},
           Alert{last, true, GeoPoint{-90, 180}, std::nullopt, longest_name, 0xffffffff, 0x7fff},
           Alert{NodeId{7}, false}}) {
    const Packed packed = pack(whole, {});
    EXPECT_TRUE(unpack(verify(packed.bytes, packed.stream()).value(), {}) == whole);
    for (std::size_t bit = 0; bit < 8 * packed.bytes.size(); ++bit) {
      Bytes changed = packed.bytes;
      changed[bit / 8] ^= static_cast<std::uint8_t>(1 << bit % 8);
      EXPECT_FALSE(verify(changed, packed.stream())) << bit;
    }
  }
}

TEST(Wholes, AFixAgesOnItsWayAndNeverComesRoundToYoung) {
  const auto age_s_after = [](double age_s, GroupTime sent, Duration under_way) {
    const Packed packed = pack(Alert{NodeId{7}, true, GeoPoint(), age_s}, sent);
    return std::get<Alert>(unpack(packed, sent + under_way).value()).position_age_s.value();
  };
  for (const GroupTime sent : {GroupTime(), GroupTime() + 1'048'570s, GroupTime() + -10s}) {
    EXPECT_NEAR(age_s_after(30, sent, 20s), 50, 0.51);
    EXPECT_EQ(age_s_after(0, sent, -20s), 0) << "at a listener whose clock is behind";
    EXPECT_NEAR(age_s_after(1'048'576, sent, 20s), oldest_fix_s, 1);
  }
}

}  // namespace
}  // namespace talkaround::mac
