#include "messaging/fragments.hpp"

#include <gmock/gmock.h>

#include <numeric>

#include "core/hex.hpp"
#include "core/random.hpp"

namespace talkaround::messaging {
namespace {

mac::Packed packed_text(const std::string& text) {
  return mac::pack(mac::Datagram{NodeId{7}, NodeId{0x123}, 149, mac::Text{text}}, {});
}

std::optional<mac::Packed> add(Assembly& assembly, const mac::Packed& whole, int index,
                               int stream) {
  return assembly.add({.stream = stream, .index = index, .data = data_of(whole, index)});
}

// Worked out apart from this code, in Python, from the manual.
TEST(Fragments, KeepTheirCode) {
  EXPECT_EQ(to_hex(data_of(packed_text("ok"), 0)), "495658001d");
  EXPECT_EQ(to_hex(data_of(packed_text("ok"), 3)), "fb2bb5600f");
  EXPECT_EQ(to_hex(data_of(packed_text("ok"), 63)), "e0f99d30ca");
}

TEST(Fragments, AnyAsManyAsAWholeIsLongMakeItUp) {
  Random random(1);
  std::vector<int> indices(1 << mac::fragment_index_bits);
  std::iota(indices.begin(), indices.end(), 0);
  for (std::size_t length = 1; length <= mac::longest_text_bytes; length += 7) {
    const mac::Packed whole = packed_text(to_hex(random.bytes(length)).substr(length));
    std::ranges::shuffle(indices, random);
    Assembly assembly;
    for (int count = 1; count <= whole.fragment_count(); ++count) {
      const std::optional<mac::Packed> made = add(assembly, whole, indices[count], whole.stream());
      EXPECT_EQ(made.value_or(mac::Packed()).bytes,
                count == whole.fragment_count() ? whole.bytes : Bytes());
    }
  }
}

TEST(Fragments, OfTwoWholesInOneStreamAreNeverSplicedAndDoNotBlockTheLater) {
  const mac::Packed earlier = packed_text("Bridge is SAFE, cross now");
  const mac::Packed later = packed_text("Bridge is DOWN, stay away");
  const int count = later.fragment_count();
  for (int cut = 1; cut < count - 1; ++cut) {
    Assembly assembly;
    for (int index = 0; index < count; ++index) {
      EXPECT_FALSE(add(assembly, index < cut ? earlier : later, index, later.stream())) << cut;
    }
    std::optional<mac::Packed> made;
    for (int index = count; index < count + cut && !made; ++index) {
      made = add(assembly, later, index, later.stream());
    }
    EXPECT_EQ(made.value_or(mac::Packed()).bytes, later.bytes) << cut;
  }
}

}  // namespace
}  // namespace talkaround::messaging
