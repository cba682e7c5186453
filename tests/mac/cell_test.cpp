#include <gmock/gmock.h>

#include <fmt/format.h>
#include "core/hex.hpp"
#include "mac/cell/cell_station.hpp"
#include "mac/cell/channel_pool.hpp"
#include "settings/profile_file.hpp"
#include "tests/support/profiles.hpp"

namespace talkaround::mac {
namespace {

using CellLayout = test::EachProfile;
INSTANTIATE_TEST_SUITE_P(Mac, CellLayout, CellLayout::all(), CellLayout::name);

TEST_P(CellLayout, SlotsFitTheFrameAndTheHeader) {
  Duration free_from{};
  const FrameLayout layout = profile().cell_layout();
  ASSERT_EQ(layout.slots().size(),
            profile().cell_voice_slots() + profile().cell_frame.signalling_slots);
  for (const Slot& slot : layout.slots()) {
    EXPECT_GE(slot.offset, free_from);
    free_from = slot.offset + slot.burst_duration + 100us;
  }
  EXPECT_LE(free_from, profile().frame.duration);
  EXPECT_LE(profile().layout().slots().size(), first_cell_slot);
  EXPECT_LE(first_cell_slot + layout.slots().size(), 31);
  EXPECT_GE(settings::find_profile("wide").cell_voice_slots(), 8);
}

std::string offsets_in_samples(const FrameLayout& layout) {
  std::string text;
  for (const Slot& slot : layout.slots()) {
    text +=
        fmt::format(fmt::runtime(slot.voice_slot ? "[{}]" : " {} "), slot.offset / sample_period);
  }
  return text;
}

TEST(Slots, KeepTheirOffsets) {
  const flowgraphs::Profile& wide = settings::find_profile("wide");
  const flowgraphs::Profile& wide_opus = settings::find_profile("wide-opus");
  const flowgraphs::Profile& narrow = settings::find_profile("narrow");
  EXPECT_EQ(offsets_in_samples(wide.layout()),
            "[0] 778  1352  1926 [2500] 3278  3852  4426 [5000] 5778  6352  6926 [7500] 8278  8852 "
            " 9426 ");
  EXPECT_EQ(offsets_in_samples(wide_opus.layout()),
            "[0] 1195  1778  2361  2944 [3527] 4722  5305  5888  6471 [7054] 8249  8832  9415 ");
  EXPECT_EQ(offsets_in_samples(narrow.layout()), "[0] 5952 [10000] 15952 [20000] 25952 ");
  EXPECT_EQ(offsets_in_samples(wide.cell_layout()),
            "[0] 801 [1398] 2199 [2796] 3597 [4194] 4995 [5592] 6393 [6990] 7791 [8388][9189]");
  EXPECT_EQ(offsets_in_samples(wide_opus.cell_layout()),
            "[0] 1242  1872 [2502] 3744 [4374] 5616 [6246] 7488 [8118] 9360 ");
  EXPECT_EQ(offsets_in_samples(narrow.cell_layout()), "[0] 5952 [10000] 15952 [20000] 25952 ");
}

TEST(CellMessages, KeepTheirFormat) {
  const SpurtId id{NodeId{0xabc}, 9};
  const NodeId other{0x123};
  const auto to_other = [&](cell::Content content) {
    return cell::Message{std::move(content), other, true};
  };
  const cell::Request request{id, NodeId{7}, Priority::high, true};
  const std::vector<Body> bodies{
      Calling{id, other},
      Voice{.spurt = id, .speech = {1, 2, 3}, .is_permanent = true},
      Voice{.spurt = id, .speech = {1, 2, 3}, .is_individual = true},
      to_other(cell::Speech{id, 700, Priority::high, true, false, true, {1, 2, 3}}),
      to_other(cell::Register{true}),
      to_other(cell::Registered{200, 0xbeef, Priority::high}),
      to_other(cell::Session{2, 1, 7, {1, 2, 3, 4}}),
      to_other(cell::Announcement{0xbeef, 1, 2, 6}),
      to_other(cell::Connect{200, 2, NodeId{7}}),
      to_other(cell::Disconnect{200}),
      to_other(cell::CallSetup{request, true}),
      to_other(request),
      to_other(cell::Granted{id, 180, 5}),
      to_other(cell::Taken{id, Priority::high, false, true}),
      to_other(cell::Deny{id, cell::DenyReason::callee_busy}),
      to_other(cell::Release{id, true, 700, true}),
      to_other(cell::Idle()),
      to_other(cell::Revoke{id, cell::RevokeReason::pre_empted, 60'000, 1023}),
      to_other(cell::Ack{id}),
      to_other(cell::QueueRequest{id}),
      to_other(cell::QueueStatus{id, Priority::high, 64})};
  std::vector<std::string> encoded;
  for (const Body& body : bodies) {
    encoded.push_back(to_hex(encode_body(body)));
    EXPECT_EQ(decode_body(encode_body(body)), body) << encoded.back();
  }
  EXPECT_EQ(fmt::to_string(fmt::join(encoded, " ")),
            "3aaf2448c0000000 157920000840010203 157920000820010203 "
            "6247abc9af25010203 8448f00000000000 8848f917ddf00000 8c48f17010203040 "
            "9048f7dde4980000 9448f90400e00000 9848f90000000000 9c48f579200f3000 a048f579200f2000 "
            "a448f57920168a00 a848f57931000000 ac48f57928000000 b048f5793af20000 b448e00000000000 "
            "b848f5792ba983ff bc48f57920000000 c048f57920000000 c448f57930200000");
}

TEST(ChannelPool, TheLargestGroupsHaveTheStreamsAndNoUplinkMoves) {
  ChannelPool pool(8, 1, 2);
  pool.set_call(0, {3, true});
  EXPECT_EQ(pool.channels_of(0), (Channels{1, {0}}));
  pool.set_call(1, {3, true});
  EXPECT_EQ(pool.channels_of(1), (Channels{0, {1, 2, 3}}));
  pool.set_call(2, {9, true});
  EXPECT_EQ(pool.channels_of(0), (Channels{0, {0, 5, 6}}));
  EXPECT_EQ(pool.channels_of(2), (Channels{1, {4}}));
  EXPECT_FALSE(pool.has_room_for({2, false}));
  pool.end_call(2);
  EXPECT_EQ(pool.channels_of(0), (Channels{1, {0}}));
  EXPECT_TRUE(pool.has_room_for({3, true}));
}

TEST(ChannelPool, ASmallGroupGetsAStreamOnlyWhenUnicastDoesNotFit) {
  ChannelPool pool(5, 2, 2);
  pool.set_call(0, {2, true});
  EXPECT_EQ(pool.channels_of(0).stream, 0);
  ASSERT_TRUE(pool.has_room_for({2, true}));
  pool.set_call(1, {2, true});
  EXPECT_EQ(pool.channels_of(0).stream + pool.channels_of(1).stream, 1);
  pool.set_bearer(false);
  EXPECT_EQ(pool.channels_of(0).slots.size() + pool.channels_of(1).slots.size(), 4)
      << "one is borrowed from the idle streams";
}

}  // namespace
}  // namespace talkaround::mac
