#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cstring>
#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "core/random.hpp"
#include "radio/recording/recording.hpp"
#include "tests/support/audio.hpp"
#include "tests/support/program.hpp"
#include "tests/support/story.hpp"

namespace talkaround::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

std::vector<json> lines_of(const std::string& text) {
  std::vector<json> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) {
    lines.push_back(json::parse(line));
  }
  return lines;
}

/// Starts with six bursts in "sent". SoX turns them into what other programs would have saved.
class SavedSamples : public testing::Test {
 protected:
  SavedSamples() {
    desk.run("talkaround tx --bursts 6 --out sent");
    meta = json::parse(desk.read("sent.sigmf-meta"));
  }

  void convert(const std::string& output) const {
    ASSERT_EQ(desk.run("sox -R -t f32 -c 2 -r 250000 sent.sigmf-data " + output).status, 0)
        << output;
  }

  void describe(const std::string& name, const json& changes) const {
    json changed = meta;
    changed.merge_patch(changes);
    desk.write(name + ".sigmf-meta", changed.dump());
  }

  Outcome expect_bursts(const std::string& command, double rate_hz = 250e3,
                        std::size_t count = 6) const {
    SCOPED_TRACE(command);
    Outcome outcome = desk.run_script(command + " --json");
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_EQ(outcome.err.find("truncated") == std::string::npos, count == 6) << outcome.err;
    const std::vector<json> bursts = lines_of(outcome.out);
    EXPECT_EQ(bursts.size(), count);
    for (std::size_t index = 0; index < bursts.size(); ++index) {
      const json& sent = meta.at("annotations").at(index);
      EXPECT_EQ(bursts[index].at("payload"), sent.at("talkaround:payload"));
      EXPECT_NEAR(bursts[index].at("sample").get<double>() * 250e3 / rate_hz,
                  sent.at("core:sample_start"), 1.5);
    }
    return outcome;
  }

  void expect_refusal(const std::string& arguments, const std::string& cause) const {
    const Outcome outcome = desk.run("talkaround rx " + arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }

  Desk desk;
  json meta;
};

TEST_F(SavedSamples, EveryDatatypeReadsInEitherByteOrder) {
  const std::map<std::string, std::string> sox_types{
      {"cf32_le", "f32 -L"}, {"cf32_be", "f32 -B"}, {"ci32_le", "s32 -L"},
      {"ci32_be", "s32 -B"}, {"ci16_le", "s16 -L"}, {"ci16_be", "s16 -B"},
      {"cf64_be", "f64 -B"}, {"ci8", "s8"},         {"cu8", "u8"}};
  for (const auto& [datatype, sox_type] : sox_types) {
    convert("-t " + sox_type + " other.sigmf-data");
    describe("other", {{"global", {{"core:datatype", datatype}}}});
    EXPECT_NEAR(lines_of(expect_bursts("talkaround rx other").out).at(0).at("level_dbfs"), -12,
                0.3);
    expect_bursts("cat other.sigmf-data | talkaround rx - --rate 250k --format " + datatype);
  }
}

TEST_F(SavedSamples, AnyRateReadsAndAChannelOffCentreIsFound) {
  for (const double rate_hz : {192e3, 1e6 / 3, 2.048e6}) {
    convert(fmt::format("-t f32 -r {:.3f} other.raw", rate_hz));
    expect_bursts(fmt::format("talkaround rx other.raw --format cf32 --rate {}", rate_hz), rate_hz);
  }
  std::string bytes = desk.read("other.raw");
  std::vector<Sample> samples(bytes.size() / sizeof(Sample));
  std::memcpy(samples.data(), bytes.data(), bytes.size());
  for (std::size_t index = 0; index < samples.size(); ++index) {
    // With the spike at the centre that made the user tune beside the channel.
    samples[index] = samples[index] * phasor(-431e3 / 2.048e6 * static_cast<double>(index)) + 0.3f;
  }
  Random(1).add_noise(samples, 0.03);
  std::memcpy(bytes.data(), samples.data(), bytes.size());
  desk.write("other.raw", bytes);
  const std::string rx = "talkaround rx other.raw --format cf32 --rate 2.048MHz";
  EXPECT_NEAR(lines_of(expect_bursts(rx, 2.048e6).out).at(0).at("cfo_hz"), -431e3, 20);
  EXPECT_NEAR(lines_of(expect_bursts(rx + " --offset-hz -430kHz", 2.048e6).out).at(0).at("cfo_hz"),
              -1e3, 20);
}

TEST_F(SavedSamples, IqWavReadsFromAFileOrAPipe) {
  for (const std::string encoding :
       {"-b 8 -e unsigned", "-b 16 -e signed", "-b 24 -e signed", "-b 32 -e float"}) {
    convert(encoding + " -r 384000 iq.wav");
    expect_bursts("talkaround rx iq.wav", 384e3);
  }
  expect_bursts("cat sent.sigmf-data | sox -R -t f32 -c 2 -r 250000 - -t wav - | talkaround rx -");
}

TEST_F(SavedSamples, AWavIsReadToItsEndWhenItsHeaderCannotKnowTheLength) {
  convert("-b 16 -e signed iq.wav");
  std::string wav = desk.read("iq.wav");
  desk.write("killed.wav", wav.replace(wav.find("data") + 4, 4, 4, '\0'));
  const Outcome killed = desk.run("talkaround rx killed.wav");
  EXPECT_THAT(killed.err, testing::AllOf(HasSubstr("truncated"), HasSubstr("6 wide bursts")));

  const std::string wide = "sox -R -t f32 -c 2 -r 250000 - -b 64 -e float -t wav -";
  const Outcome piped = desk.run_script(
      fmt::format("{{ true | {0} 2>/dev/null | head -c 58; head -c 2200000000 /dev/zero; sox -R -t "
                  "f32 -c 2 -r 250000 sent.sigmf-data -t f64 -; }} | talkaround rx - --offset-hz 0",
                  wide));
  EXPECT_THAT(piped.err,
              testing::AllOf(HasSubstr("6 wide bursts"), testing::Not(HasSubstr("truncated"))));
}

std::string little_endian(std::uint64_t value, int bytes = 4) {
  return {reinterpret_cast<const char*>(&value), static_cast<std::size_t>(bytes)};
}

TEST_F(SavedSamples, AWavThatHoldsMoreThanItClaimsIsReadWholeWithAWarning) {
  for (const std::string encoding : {"-b 8 -e unsigned", "-b 16 -e signed", "-b 16 -e signed -B",
                                     "-b 24 -e signed", "-b 32 -e float", "-e ms-adpcm"}) {
    convert(encoding + " -r 1000000 iq.wav");
    const std::string wav = desk.read("iq.wav");
    EXPECT_THAT(expect_bursts("talkaround rx iq.wav", 1e6).err, testing::Not(HasSubstr("warning")));
    // With the whole file's length stale too, or right. The second is no whole number of samples.
    for (const std::size_t claimed : {6144, 1001}) {
      std::string length = little_endian(claimed);
      if (wav.starts_with("RIFX")) {
        std::ranges::reverse(length);
      }
      std::string stale = std::string(wav).replace(wav.find("data") + 4, 4, length);
      desk.write("stale.wav", claimed == 1001 ? stale : stale.replace(4, 4, length));
      for (const std::string rx : {"talkaround rx stale.wav", "cat stale.wav | talkaround rx -"}) {
        EXPECT_THAT(expect_bursts(rx, 1e6).err, HasSubstr("and all were read")) << encoding;
      }
    }
  }
}

TEST_F(SavedSamples, AnRf64WavIsReadWholeAndMetadataAfterTheSamplesIsNotTakenForMore) {
  convert("-b 16 -e signed iq.wav");
  const std::string wav = desk.read("iq.wav");
  const std::string count = fmt::format(" in {} samples", (wav.size() - 44) / 4);
  for (const std::string& tail :
       {"LIST" + little_endian(5) + "INFO!" + '\0' + "auxi" + little_endian(0),
        "TAG" + std::string(125, ' '),
        "junk" + little_endian(2'000'000) + std::string(2'000'000, 'x')}) {
    std::string tagged = wav + tail;
    desk.write("tagged.wav",
               tail.size() < 200 ? tagged : tagged.replace(4, 4, little_endian(tagged.size() - 8)));
    EXPECT_THAT(expect_bursts("talkaround rx tagged.wav").err,
                testing::AllOf(HasSubstr(count), testing::Not(HasSubstr("warning"))));
  }
  for (const std::size_t claimed : {wav.size() - 44, std::size_t{4000}}) {
    desk.write("rf64.wav", "RF64" + little_endian(-1) + "WAVEds64" + little_endian(28) +
                               little_endian(claimed + 72, 8) + little_endian(claimed, 8) +
                               little_endian(claimed / 4, 8) + little_endian(0) +
                               wav.substr(12, 28) + little_endian(-1) + wav.substr(44));
    const std::string said = expect_bursts("talkaround rx rf64.wav").err;
    EXPECT_THAT(said, HasSubstr(count));
    EXPECT_EQ(said.find("claims 1000 samples") != std::string::npos, claimed == 4000);
  }
}

TEST_F(SavedSamples, AWavWhoseLengthWrappedAt4GbIsReadUpToItsMetadata) {
  convert("-b 64 -e float iq.wav");
  const std::string wav = desk.read("iq.wav");
  const std::size_t header_bytes = wav.find("data") + 8;
  const SampleIndex samples = (std::ssize(wav) - header_bytes + (1LL << 32)) / 16;
  desk.write("wrapped.wav", wav);
  std::filesystem::resize_file(desk / "wrapped.wav", wav.size() + (1ULL << 32));
  std::ofstream(desk / "wrapped.wav", std::ios::app)
      << "LIST" << little_endian(24) << std::string(24, 'x');
  std::vector<std::string> warnings;
  radio::RecordingReader reader(radio::open_recording(desk / "wrapped.wav"),
                                [&](const std::string& warning) { warnings.push_back(warning); });
  while (reader.read()) {
  }
  EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr(fmt::format("but it holds {},", samples))));
}

TEST_F(SavedSamples, SwappedIAndQAreDecodedAndNamedOnCentreOrOff) {
  convert("swapped.wav remix 2 1");
  EXPECT_THAT(expect_bursts("talkaround rx swapped.wav").err,
              testing::AllOf(HasSubstr("I and Q were swapped"), HasSubstr("swap_iq")));
  EXPECT_THAT(expect_bursts("talkaround rx sent").err, testing::Not(HasSubstr("swapped")));

  convert("-t f32 -r 1000000 other.raw");
  std::string bytes = desk.read("other.raw");
  const std::span samples(reinterpret_cast<Sample*>(bytes.data()), bytes.size() / sizeof(Sample));
  for (std::size_t index = 0; index < samples.size(); ++index) {
    const Sample shifted = samples[index] * phasor(0.2 * static_cast<double>(index));
    samples[index] = {shifted.imag(), shifted.real()};
  }
  Random(1).add_noise(samples, 0.003);
  desk.write("other.raw", bytes);
  for (const std::string offset : {"", "--offset-hz 200k", "--offset-hz -200k"}) {
    const Outcome found =
        expect_bursts("talkaround rx other.raw --format cf32 --rate 1e6 " + offset, 1e6);
    EXPECT_THAT(found.err, HasSubstr("I and Q were swapped"));
    EXPECT_NEAR(lines_of(found.out).at(0).at("cfo_hz"), offset.empty() ? 200e3 : 0, 20);
  }
}

TEST_F(SavedSamples, ClippedSamplesAreCountedAndTheirBurstsMarked) {
  const auto marked = [](const Outcome& outcome) {
    return std::ranges::count_if(lines_of(outcome.out),
                                 [](const json& burst) { return burst.contains("clipped"); });
  };
  convert("-b 16 -e signed -D loud.wav gain 14");
  desk.run("sox -R -D loud.wav -b 8 -e unsigned eight.wav");
  desk.run("sox -R -D loud.wav twelve.wav vol 0.0625");
  desk.run("sox -R -D loud.wav -r 250000 -e float float.wav");
  for (const std::string file : {"loud.wav", "eight.wav", "twelve.wav", "float.wav"}) {
    const Outcome outcome = expect_bursts("talkaround rx " + file);
    EXPECT_THAT(outcome.err, HasSubstr("not to be trusted; lower the gain")) << file;
    EXPECT_EQ(marked(outcome), 6) << file;
  }
  convert("-b 16 -e signed full.wav norm -0.01");
  EXPECT_THAT(expect_bursts("talkaround rx full.wav").err, testing::Not(HasSubstr("clipped")));
  desk.run("sox -R -D full.wav loud.wav full.wav mixed.wav");
  EXPECT_EQ(marked(desk.run("talkaround rx mixed.wav --json")), 6);
}

TEST_F(SavedSamples, AnArchiveReadsInEitherOrder) {
  desk.run_script(R"(mkdir take && cp sent.* take
    tar -cf first.sigmf take/sent.sigmf-meta take/sent.sigmf-data
    tar -czf second.sigmf.gz take/sent.sigmf-data take/sent.sigmf-meta)");
  expect_bursts("talkaround rx first.sigmf");
  expect_bursts("talkaround rx second.sigmf.gz");
  expect_bursts("gzip < first.sigmf | talkaround rx -");
  expect_bursts("< second.sigmf.gz talkaround rx -");
}

TEST_F(SavedSamples, HeadersBetweenTheSamplesAndOldMetadataAreUnderstood) {
  const std::size_t cut = meta.at("annotations").at(2).at("core:sample_start").get<int>() + 300;
  const std::string data = desk.read("sent.sigmf-data");
  desk.write("take.dat",
             "HEADER!" + data.substr(0, 8 * cut) + "again" + data.substr(8 * cut) + "end");
  describe("framed", {{"global", {{"core:dataset", "take.dat"}, {"core:trailing_bytes", 3}}},
                      {"captures",
                       {{{"core:sample_start", 0}, {"core:header_bytes", 7}},
                        {{"core:sample_start", cut}, {"core:header_bytes", 5}}}}});
  expect_bursts("talkaround rx framed.sigmf-meta");
  desk.write("sent.sigmf-meta", R"({"global": {"core:datatype": "cf32", "core:version": "0.0.1"},
    "capture": [{"core:sample_start": 0, "core:sample_rate": 250000}], "annotations": []})");
  expect_bursts("talkaround rx sent");
}

TEST_F(SavedSamples, ATruncatedFileGivesWhatItHoldsWithAWarning) {
  const int kept_bytes = 8 * meta.at("annotations").at(4).at("core:sample_start").get<int>();
  convert("iq.wav");
  describe("plain", {{"annotations", json::array()}});
  desk.run_script(fmt::format(
      R"(cp sent.sigmf-data plain.sigmf-data; tar -cf cut.sigmf plain.sigmf-meta plain.sigmf-data
    truncate -s $(({0} + 1024 + ($(stat -c %s plain.sigmf-meta) + 511) / 512 * 512)) cut.sigmf
    truncate -s {0} iq.wav sent.sigmf-data
    head -c -3 sent.sigmf-data > torn.raw)",
      kept_bytes));
  for (const std::string file :
       {"sent", "cut.sigmf", "iq.wav", "torn.raw --format cf32 --rate 250e3"}) {
    expect_bursts("talkaround rx " + file, 250e3, 4);
  }
}

TEST_F(SavedSamples, WhatCannotBeReadIsNamed) {
  describe("sent", {{"global", {{"core:sample_rate", nullptr}}}});
  expect_refusal("sent", "does not give its sample rate");
  expect_bursts("talkaround rx sent --rate 250e3");
  describe("sent", {{"global", {{"core:datatype", "ri16_le"}}}});
  expect_refusal("sent", "real-valued");
  describe("sent", {{"global", {{"core:num_channels", 2}}}});
  expect_refusal("sent", "core:num_channels is 2");
  convert("-c 1 mono.wav");
  expect_refusal("mono.wav", "real-valued");
  convert("-c 4 four.wav");
  expect_refusal("four.wav", "4 channels");
  convert("-t f32 bare.raw");
  expect_refusal("bare.raw", "give --format and --rate");
  expect_refusal("bare.raw --format cf32", "--rate");
  expect_refusal("gone.wav", "cannot read gone.wav");
  convert("iq.wav");
  desk.run("talkaround keygen --out k.key");
  expect_refusal("iq.wav --key k.key --speech ./iq.wav --overwrite", "also an input");
  describe("sent", {{"global", {{"core:sample_rate", "250000"}}}});
  expect_refusal("sent", "core:sample_rate must be a number");
}

TEST(Record, AnnotatesEachBurstOnEitherRadioAndRxGivesItsMessagesAndSpeech) {
  const Desk desk;
  const std::string talk = R"(
    duration_s = 3.5
    [[event]]
    at_s = 0.5
    do = "talk"
    for_s = 2.5
    audio = ")" TALKAROUND_REAL_SPEECH "\"\n";
  desk.write("direct.toml", chain + talk + "node = 'a'");
  desk.write("cell.toml", cell({4}) + talk + "node = 'a1'");
  for (const auto& [scenario, node] :
       {std::pair("direct.toml", "b"), std::pair("direct.toml --radio virtual-usrp", "b"),
        std::pair("cell.toml", "a2")}) {
    SCOPED_TRACE(scenario);
    ASSERT_EQ(
        desk
            .run(fmt::format(
                "unshare --map-root-user --net talkaround run {} --record {} --out r --overwrite",
                scenario, node))
            .status,
        0);
    const std::string name = fmt::format("r/recordings/{}", node);
    const json annotations = json::parse(desk.read(name + ".sigmf-meta")).at("annotations");
    const std::vector<json> bursts = lines_of(
        desk.run(fmt::format(
                     "talkaround rx {0} --key {0}.key --speech heard.wav --overwrite --json", name))
            .out);
    ASSERT_EQ(bursts.size(), annotations.size());
    for (std::size_t index = 0; index < bursts.size(); ++index) {
      EXPECT_EQ(bursts[index].at("payload"), annotations[index].at("talkaround:payload"));
      EXPECT_NEAR(bursts[index].at("sample"), annotations[index].at("core:sample_start"), 1);
    }
    EXPECT_GE(
        std::ranges::count_if(bursts, [](const json& burst) { return burst.contains("frame"); }),
        60);
    const Wav heard = read_wav(desk / "heard.wav");
    EXPECT_GT(compare_envelopes(real_speech(8000, 2.4), std::span(heard.pcm).subspan(4000), 8000)
                  .correlation,
              0.8);
  }
  desk.run("talkaround keygen --out other.key");
  EXPECT_THAT(desk.run("talkaround rx r/recordings/a2 --key other.key").out,
              testing::AllOf(HasSubstr("rejected=other-key"), testing::Not(HasSubstr("frame="))));
}

}  // namespace
}  // namespace talkaround::test
