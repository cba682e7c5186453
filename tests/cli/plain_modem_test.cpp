#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "core/random.hpp"
#include "tests/support/audio.hpp"
#include "tests/support/program.hpp"

namespace talkaround::test {
namespace {

using testing::HasSubstr;

class PlainModem : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(desk.run_script("sox " TALKAROUND_REAL_SPEECH " said.wav trim 0 2\n"
                              "tx='talkaround tx --audio said.wav'\n"
                              "$tx --mode fm --ctcss-hz 100 --out fm\n"
                              "$tx --mode m17 --callsign ab1cd --destination n0call --out m17")
                  .status,
              0);
  }

  Outcome rx(const std::string& arguments) const { return desk.run("talkaround rx " + arguments); }

  Desk desk;
};

TEST_F(PlainModem, CarriesSpeechThroughARecordingInEitherMode) {
  const auto line = nlohmann::json::parse(rx("m17 --mode m17 --json --speech m17.wav").out);
  EXPECT_EQ(line.at("source"), "AB1CD");
  EXPECT_EQ(line.at("destination"), "N0CALL");
  EXPECT_EQ(line.at("frames"), 50);
  EXPECT_THAT(rx("fm --mode fm --speech fm.wav").out, HasSubstr("CTCSS 100.0 Hz"));
  for (const char* heard : {"fm.wav", "m17.wav"}) {
    EXPECT_GT(compare_envelopes(read_wav(desk / "said.wav").pcm, read_wav(desk / heard).pcm, 8000)
                  .correlation,
              0.8)
        << heard;
  }
}

TEST_F(PlainModem, GivesNoSpeechOfAnotherModeOrOfNoiseAndSaysWhatToGive) {
  desk.run("talkaround tx --bursts 10 --profile narrow-12 --out bursts");
  std::vector<Sample> noise(30'000);
  Random(1).add_noise(noise, 0.01);
  desk.write("noise", {reinterpret_cast<const char*>(noise.data()), noise.size() * sizeof(Sample)});
  for (const auto& [arguments, advice] :
       {std::pair("m17 --mode fm", "it holds M17: give --mode m17"),
        {"fm --mode m17", "may be FM: give --mode fm"},
        {"fm --mode fm --ctcss-hz 67", "--ctcss-hz 100.0"},
        {"m17 --mode m17 --offset-hz 50k", "give --mode m17 --offset-hz 0"},
        {"bursts --mode fm", "give --profile narrow-12, and no --mode"},
        {"bursts --mode m17", "give --profile narrow-12, and no --mode"},
        {"noise --format cf32 --rate 250k --mode m17", "no m17 transmission"},
        // Its noise is narrower than the channel.
        {"noise --format cf32 --rate 10k --mode fm --width-hz 25000", "no fm transmission"}}) {
    SCOPED_TRACE(arguments);
    const Outcome outcome = rx(std::string(arguments) + " --speech heard.wav --overwrite");
    EXPECT_EQ(outcome.out, "");
    EXPECT_THAT(outcome.err, testing::AllOf(HasSubstr("no speech"), HasSubstr(advice)));
    EXPECT_EQ(read_wav(desk / "heard.wav").peak(), 0);
  }
  EXPECT_THAT(rx("m17").err, HasSubstr("it holds M17: give --mode m17"));
}

TEST_F(PlainModem, NamesWhatIsWrongWithItsOptions) {
  for (const auto& [arguments, cause] :
       {std::pair("rx fm --mode fm --ctcss-hz 88", "the nearest is 88.5"),
        {"rx fm --mode fm --width-hz 20000", "must be 12500 or 25000"},
        {"rx fm --mode m17 --ctcss-hz 100", "needs the mode fm"},
        {"rx fm --mode fm --speech said.wav", "--overwrite"},
        {"rx fm --speech new.wav", "requires --key"},
        {"tx --mode m17 --callsign A_B --out new", "up to nine letters"},
        {"tx --out new", "--bursts is required"}}) {
    const Outcome outcome = desk.run(std::string("talkaround ") + arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }
}

}  // namespace
}  // namespace talkaround::test
