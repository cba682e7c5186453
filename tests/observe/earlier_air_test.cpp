// The files hold bursts that earlier releases sent, each with what their `rx` made of it.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "core/hex.hpp"
#include "observe/recordings/eavesdropper.hpp"
#include "settings/profile_file.hpp"
#include "tests/support/audio.hpp"
#include "tests/support/program.hpp"

namespace talkaround::test {
namespace {

using nlohmann::json;

TEST(EarlierAir, GivesEveryMessageAsThatReleaseDidAndItsSpeech) {
  for (const std::string name : {"talker", "copies", "own-bursts", "cell"}) {
    SCOPED_TRACE(name);
    const Desk desk;
    {
      observe::Eavesdropper eavesdropper(settings::find_profile("wide"),
                                         mac::GroupKey::from_seed(1, ""), desk / "heard.wav");
      std::ifstream lines(source_folder / fmt::format("tests/data/earlier-{}.jsonl", name));
      int bursts = 0;
      for (std::string line; std::getline(lines, line); ++bursts) {
        json expected = json::parse(line);
        const Bytes payload = from_hex(expected.at("payload").get<std::string>()).value();
        const json read = json::parse(eavesdropper.handle_burst(
            expected.at("sample").get<double>() / sample_rate_hz, {.payload = payload}));
        expected.erase("payload");
        expected.erase("sample");
        for (const auto& [field, value] : expected.items()) {
          EXPECT_EQ(read.value(field, json("missing")), value) << field << " in " << line;
        }
      }
      EXPECT_GT(bursts, 12);
      eavesdropper.finish(3);
    }
    EXPECT_GT(read_wav(desk / "heard.wav").peak(), 3000);
  }
}

TEST(EarlierAir, TheDissectorStillReadsACaptureOfFormat1) {
  const auto count_of = [](const std::string& filter) {
    // Wireshark loads no Lua for root.
    return Desk()
        .run_script(fmt::format("unshare --map-user=1 tshark -X "
                                "lua_script:{0}/observe/wireshark/talkaround.lua "
                                "-r {0}/tests/data/earlier-air.pcapng -Y '{1}' | wc -l",
                                source_folder.string(), filter))
        .out;
  };
  // As the run's own event log had them.
  EXPECT_EQ(count_of("talkaround.message != \"unknown\""), "50\n");
  EXPECT_EQ(count_of("talkaround.step >= 1 && talkaround.emergency == 1"), "6\n");
}

}  // namespace
}  // namespace talkaround::test
