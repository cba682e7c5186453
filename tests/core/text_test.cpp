#include "core/text.hpp"

#include <gmock/gmock.h>

namespace talkaround {
namespace {

TEST(Text, Windows1252KeepsItsPunctuationWhereverThatStands) {
  for (const std::string& start : {std::string(), std::string(20'000, '1')}) {
    EXPECT_EQ(to_utf8(start + "\x93"
                              "Don\x92t\x94 pay \x80"
                              "5 \x96 \x8a\xe1rka\x85"),
              start + "“Don’t” pay €5 – Šárka…");
    EXPECT_EQ(to_utf8(start + "text='5 \x80'\n"), start + "text='5 €'\n");
  }
}

TEST(Text, Utf8AndLatin1ReadAlikeInAnyLanguage) {
  const std::string prose =
      "# The radio on the hill is in the hut, and it is the one that relays for the others.\n";
  const std::string page = prose + prose + prose;
  for (const std::string& start : {std::string(), page}) {
    EXPECT_EQ(to_utf8(start + "name = 'Zoë'\n"), start + "name = 'Zoë'\n");
    EXPECT_EQ(to_utf8(start + "name = 'S\xf8ren'\n"), start + "name = 'Søren'\n");
  }
  EXPECT_EQ(to_utf8(""), "");
}

TEST(Text, Utf16NeedsNoMark) {
  std::string little;
  std::string big;
  for (const char letter : std::string("name = 'Zo\xeb'\n")) {
    little += {letter, '\0'};
    big += {'\0', letter};
  }
  for (const std::string& bytes : {little, big, "\xff\xfe" + little, "\xfe\xff" + big}) {
    EXPECT_EQ(to_utf8(bytes), "name = 'Zoë'\n");
  }
}

TEST(Text, ACutFallsBetweenCharacters) {
  const std::vector<std::string> starts{"", "a", "a", "aж", "aж", "aж", "aж", "aж📻", "aж📻"};
  for (std::size_t bytes = 0; bytes < starts.size(); ++bytes) {
    EXPECT_EQ(first_bytes("aж📻", bytes), starts[bytes]);
  }
}

}  // namespace
}  // namespace talkaround
