#include <gmock/gmock.h>

#include <sndfile.hh>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/scratch_folder.hpp"
#include "tests/support/audio.hpp"
#include "tests/support/profiles.hpp"
#include "voice/capture.hpp"
#include "voice/playout.hpp"
#include "voice/speech_file.hpp"
#include "voice/wav_track.hpp"

namespace talkaround::voice {
namespace {

using testing::ElementsAre;

Pcm decode_to_the_end(Capture& capture, const CodecMode& mode) {
  const auto decoder = mode.create(mode);
  Pcm heard;
  for (bool is_last = false; !is_last;) {
    const CapturedFrame frame = capture.poll_frame(Instant{1h}).value();
    EXPECT_EQ(frame.speech.size(), mode.frame_bytes);
    const Pcm pcm = decoder->decode(frame.speech);
    heard.insert(heard.end(), pcm.begin(), pcm.end());
    is_last = frame.is_last;
  }
  return heard;
}

using Codecs = test::EachProfile;
INSTANTIATE_TEST_SUITE_P(Voice, Codecs, Codecs::all(), Codecs::name);

TEST_P(Codecs, KeepSpeechFromPressToReleaseWithTheStatedDelay) {
  const CodecMode& mode = profile().codec;
  const auto speech = std::make_shared<Pcm>(test::real_speech(mode.rate_hz, 9.59));
  RecordedMicrophone microphone;
  microphone.load(speech, true);
  // A vocoder's lag depends on where the sounds fall in its frames, so the delay is a mean.
  double mean_delay_ms = 0;
  for (const int lead_in_ms : {0, 5, 10, 15, 20, 25, 30, 35}) {
    Capture capture(mode, microphone, Instant{1s}, lead_in_ms * 1ms);
    EXPECT_FALSE(capture.poll_frame(Instant{1s} - lead_in_ms * 1ms + mode.frame_duration - 1ns));
    capture.handle_release(Instant{10'590ms});
    const Pcm heard = decode_to_the_end(capture, mode);
    const test::Likeness likeness = test::compare_envelopes(*speech, heard, mode.rate_hz);
    EXPECT_GT(likeness.correlation, 0.85);
    EXPECT_GE(heard.size(), speech->size() + mode.samples_in(mode.delay + lead_in_ms * 1ms));
    mean_delay_ms += (likeness.delay_ms - lead_in_ms) / 8;
  }
  EXPECT_NEAR(mean_delay_ms, 1e3 * to_seconds(mode.delay), 2);
}

class PlayoutTest : public testing::Test {
 protected:
  /// Frame n is due at n times 40 ms, unless it comes some frames late.
  void arrive(int index, bool is_last = false, int frames_late = 0) {
    const Instant due{(index + frames_late) * 40ms};
    play_until(due - 10ms);
    playout.handle_frame(due - 10ms, {due, index % 1024, speech, is_last, is_from_route});
  }

  void play_until(Instant now) {
    while (const auto frame = playout.poll_frame(now)) {
      played.push_back(frame->is_concealed ? -frame->number : frame->number);
      peaks.push_back(std::ranges::max(frame->pcm));
    }
  }

  static Bytes vowel() {
    Pcm buzz(320);
    for (std::size_t i = 0; i < buzz.size(); ++i) {
      buzz[i] = static_cast<std::int16_t>(i % 64 * 200 - 6400);
    }
    const auto encoder = mode.create(mode);
    encoder->encode(buzz);
    return encoder->encode(buzz);
  }

  static inline const CodecMode mode = codec2_mode(3200, 40ms);
  Playout playout{mode, 1024};
  Bytes speech = vowel();
  bool is_from_route = false;
  /// Concealed frames are negative.
  std::vector<int> played;
  std::vector<int> peaks;
};

TEST_F(PlayoutTest, PlaysEachFrameOnceHoweverManyCopiesCome) {
  for (const int index : {1, 1, 2, 2, 2}) {
    arrive(index);
  }
  arrive(1, false, 2);
  arrive(3, true);
  arrive(3, true, 1);
  play_until(Instant{1s});
  EXPECT_THAT(played, ElementsAre(1, 2, 3));
}

TEST_F(PlayoutTest, ConcealsAShortLossFadesOutAndResumes) {
  for (const int index : {1, 2, 4, 10}) {
    arrive(index, index == 10);
  }
  play_until(Instant{1s});
  ASSERT_THAT(played, ElementsAre(1, 2, -3, 4, -5, -6, -7, 10));
  EXPECT_GT(peaks[2], peaks[1] / 2);
  EXPECT_LT(peaks[6], peaks[3] / 3);
}

TEST_F(PlayoutTest, WaitsForARouteThatHasBecomeSlowerAndLosesNothing) {
  is_from_route = true;
  arrive(1);
  arrive(2, false, 1);
  arrive(3, true, 1);
  play_until(Instant{1s});
  EXPECT_THAT(played, ElementsAre(1, -2, 2, 3));
}

TEST_F(PlayoutTest, CountsThroughTheWrap) {
  for (const int index : {1022, 1023, 1024, 1026}) {
    arrive(index, index == 1026);
  }
  play_until(Instant{100s});
  EXPECT_THAT(played, ElementsAre(1022, 1023, 0, -1, 2));
}

TEST(WavTrack, AudioStaysAtItsTimeUnderClockDriftWithNoHoles) {
  const ScratchFolder folder;
  for (const double drift : {-100e-6, 100e-6}) {
    {
      WavTrack track(folder.path() / "a.wav", 8000);
      for (int frame = 0; frame < 2500; ++frame) {
        track.write(1 + frame * 0.04 * (1 + drift), Pcm(320, 1000));
      }
      track.end_at(102);
    }
    const Pcm pcm = test::read_wav(folder.path() / "a.wav").pcm;
    ASSERT_EQ(pcm.size(), 102 * 8000);
    const auto first = std::ranges::find(pcm, 1000);
    EXPECT_EQ(first - pcm.begin(), 8000);
    EXPECT_NEAR(static_cast<double>(std::find(first, pcm.end(), 0) - first), 800'000 * (1 + drift),
                1.5);
  }
}

TEST(SpeechFile, OneThatHoldsMoreThanItClaimsIsReadWholeWithAWarning) {
  const ScratchFolder folder;
  const std::filesystem::path file = folder.path() / "killed.wav";
  WavTrack(file, 8000).write(0, Pcm(100, 1000));
  std::vector<std::string> warnings;
  const auto warn = [&](const std::string& warning) { warnings.push_back(warning); };
  EXPECT_EQ(read_speech(file, 8000, warn).size(), 100);
  std::filesystem::resize_file(file, std::filesystem::file_size(file) + 600);
  EXPECT_EQ(read_speech(file, 8000, warn).size(), 400);
  EXPECT_THAT(warnings, ElementsAre(testing::HasSubstr("claims 100 samples, but it holds 400")));
}

TEST(SpeechFile, BareSamplesAreRefusedWhateverTheyBeginWith) {
  const ScratchFolder folder;
  const std::filesystem::path file = folder.path() / "speech.raw";
  for (const char* start : {"\xff\xff", "\xff\xfb", "\x01\x04", "\x05\x01"}) {
    replace_file(file, start + std::string(16'000, '\x10'));
    EXPECT_THAT([&] { read_speech(file, 8000); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr("cannot read")));
  }
}

TEST(SpeechFile, AnyRateDepthAndChannelCountGivesTheSameSound) {
  const ScratchFolder folder;
  const std::string file = folder.path() / "stereo.flac";
  const auto tone = [](double time_s) { return 0.5 * std::sin(two_pi * 700 * time_s); };
  {
    SndfileHandle flac(file, SFM_WRITE, SF_FORMAT_FLAC | SF_FORMAT_PCM_24, 2, 44'100);
    for (int i = 0; i < 44'100; ++i) {
      flac.writef(std::array{1.5 * tone(i / 44'100.0), 0.5 * tone(i / 44'100.0)}.data(), 1);
    }
  }
  const Pcm converted = read_speech(file, 8000);
  ASSERT_EQ(converted.size(), 8000);
  for (int i = 500; i < 7500; ++i) {
    ASSERT_NEAR(converted[i], 32768 * tone(i / 8000.0), 2);
  }
}

}  // namespace
}  // namespace talkaround::voice
