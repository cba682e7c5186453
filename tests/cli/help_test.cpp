#include <fmt/core.h>
#include <gmock/gmock.h>

#include <regex>

#include "tests/support/program.hpp"

namespace talkaround::test {
namespace {

std::vector<std::string> all_matches(const std::string& text, const std::string& pattern) {
  const std::regex expression(pattern);
  std::vector<std::string> found;
  for (std::sregex_iterator match(text.begin(), text.end(), expression), end; match != end;
       ++match) {
    found.push_back(match->str(1));
  }
  return found;
}

TEST(Help, EveryCommandGivesUnitsAndDefaultsAndNoTypes) {
  const Desk desk;
  std::vector<std::string> commands{"talkaround"};
  int quantities = 0;
  for (std::size_t next = 0; next < commands.size(); ++next) {
    const std::string command = commands[next];
    SCOPED_TRACE(command);
    // A long option has its summary on the next line.
    const std::string help =
        std::regex_replace(desk.run(command + " --help").out, std::regex("\n {4,}"), " ");
    ASSERT_THAT(help, testing::HasSubstr("Usage: " + command));
    EXPECT_THAT(
        all_matches(help, R"(\b(FLOAT|U?INT|TEXT|NUMBER|POSITIVE|NONNEGATIVE|ENUM|BOOLEAN)\b)"),
        testing::IsEmpty());
    for (const std::string& option :
         all_matches(help, R"(\n  (--(?:[a-z-]+-(?:s|ms|m|hz|db) |[a-z-]+ (?:N|HZ|DBM) ).*))")) {
      EXPECT_THAT(option, testing::ContainsRegex("^[a-z-]+ (N|SECONDS|MILLISECONDS|METRES|HZ|DBM?) "
                                                 ".*(default|REQUIRED)"));
      ++quantities;
    }
    const std::string listed = help.substr(std::min(help.find("Subcommands:"), help.size()));
    for (const std::string& word : all_matches(listed, R"(\n  ([a-z]+))")) {
      commands.push_back(fmt::format("{} {}", command, word));
    }
  }
  EXPECT_THAT(commands, testing::IsSupersetOf({"talkaround node", "talkaround survey relays"}));
  EXPECT_GT(quantities, 30);
}

}  // namespace
}  // namespace talkaround::test
