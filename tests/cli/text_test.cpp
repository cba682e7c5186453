#include <gmock/gmock.h>

#include "tests/support/program.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

class TypedText : public testing::Test {
 protected:
  void write_scenario(const std::string& event) const {
    desk.write("s.toml",
               "duration_s = 3\nengine = 'bursts'\nnode = [{name = 'a'}, {name = 'b'}]\n"
               "link = [{between = ['a', 'b'], margin_db = 20}]\n"
               "[[event]]\nat_s = 0.5\nnode = 'a'\n" +
                   event);
  }

  /// With less memory than the file would need.
  void expect_too_large(const std::string& command, const std::string& cause) const {
    const Outcome outcome = desk.run("prlimit --data=400000000 talkaround " + command);
    EXPECT_EQ(outcome.status, 2) << command;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }

  Desk desk;
};

TEST_F(TypedText, Windows1252GoesOnTheAirAsItWasTyped) {
  write_scenario("do = 'text'\ntext = '\x93Stop\x94 \x96 5 \x80'\n");
  ASSERT_EQ(desk.run("talkaround run s.toml --out r").status, 0);
  EXPECT_THAT(desk.read("r/report.json"), HasSubstr("“Stop” – 5 €"));
}

TEST_F(TypedText, ARefusalIsAlwaysWholeCharacters) {
  std::string letters;
  while (letters.size() < 600) {
    letters += "ж";
  }
  const auto refusal = [&](const std::string& file) {
    const Outcome outcome =
        desk.run_script("! talkaround check " + file + " 2>said\niconv -f UTF-8 said");
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.out;
  };
  for (const std::string& text : {letters, "x" + letters}) {
    // Too long for the air, and not TOML.
    for (const std::string& line : {"text = '" + text + "'", "text = '" + text}) {
      write_scenario("do = 'text'\n" + line + '\n');
      EXPECT_THAT(refusal("s.toml"), testing::AllOf(HasSubstr("жжж"), Not(HasSubstr("\ufffd"))));
    }
  }
  EXPECT_THAT(refusal("caf\xe9.toml"), HasSubstr("cannot read caf"));
}

TEST_F(TypedText, WhatIsOverALimitIsRefusedBeforeItFillsTheMemory) {
  ASSERT_EQ(desk.run_script(R"(
      truncate -s 1100M big.csv
      head -c 16M /dev/zero | gzip > part.gz
      for _ in $(seq 65); do cat part.gz; done > big.csv.gz
      sox -n -r 8000 -b 16 killed.wav synth 0.1 sine 440
      head -c 4096 /dev/zero | tr '\0' '\377' >> killed.wav
      truncate -s 1100M killed.wav)")
                .status,
            0);
  expect_too_large("survey report big.csv", "big.csv is larger than 1024 MB");
  expect_too_large("survey report big.csv.gz", "big.csv.gz unpacks to more than 1024 MB");
  write_scenario("do = 'talk'\nfor_s = 1\naudio = 'killed.wav'\n");
  expect_too_large("check s.toml", "killed.wav is longer than 3600 s");
}

TEST_F(TypedText, TheCommandsThatASweepPrintsCanBePasted) {
  write_scenario("do = 'talk'\nfor_s = 1\n");
  const Outcome outcome = desk.run_script(R"sh(
      pasted() { grep -oP "\`\K$1[^\`]*" said | head -1; }
      parallel() { sh; }
      sbatch() { test -f "$1"; }
      talkaround sweep s.toml --seeds 1 --prepare --out "Bob's \$weep" > said
      eval "$(pasted sbatch)"
      eval "$(pasted parallel)"
      eval "$(pasted talkaround)"
      rm Bob*/results/*
      eval "$(pasted talkaround)" 2> missing || cp missing said
      eval "$(pasted talkaround)")sh");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_TRUE(std::filesystem::exists(desk / "Bob's $weep/results/0.json"));
}

}  // namespace
}  // namespace talkaround::test
