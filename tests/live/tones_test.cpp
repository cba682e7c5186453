#include <fmt/format.h>
#include <gmock/gmock.h>

#include <complex>

#include "core/files.hpp"
#include "live/tone_cues.hpp"
#include "tests/support/program.hpp"

namespace talkaround::test {
namespace {

class Tones : public testing::Test, public voice::Speaker {
 protected:
  static constexpr int rate_hz = 8000;

  void play(Instant due, std::span<const std::int16_t> pcm) override {
    EXPECT_GE(due, played_until);
    played_until = due + from_seconds(static_cast<double>(pcm.size()) / rate_hz);
    played.insert(played.end(), pcm.begin(), pcm.end());
  }

  /// For how long this pitch sounds at the page's loudness, in what is played from now on.
  double seconds_of(double pitch_hz, Duration span = 2s) {
    for (const Instant end = now + span; now < end; now += 1ms) {
      cues.handle_tick(now);
    }
    constexpr std::size_t window = 160;
    double sounding_s = 0;
    for (std::size_t first = 0; first + window <= played.size(); first += window) {
      std::complex<double> sum;
      for (std::size_t index = first; index < first + window; ++index) {
        sum += std::polar<double>(1, two_pi * pitch_hz * static_cast<double>(index) / rate_hz) *
               static_cast<double>(played[index]);
      }
      sounding_s += std::abs(sum) / window > 0.05 * 32'768 ? 1.0 * window / rate_hz : 0;
    }
    played.clear();
    return sounding_s;
  }

  Instant now{1s};
  Instant played_until{};
  voice::Pcm played;
  voice::ToneMixer mixer{*this, rate_hz};
  live::ToneCues cues{mixer};
};

TEST_F(Tones, AreThoseOfThePage) {
  const std::string script = read_text_file(source_folder / "pages/browser/talk/audio.js");
  int tone = 0;
  for (const char* name : {"granted", "queued", "denied", "interrupted", "alert"}) {
    std::vector<std::string> notes;
    for (const auto [pitch_hz, length_s] : notes_of(static_cast<voice::Tone>(tone++))) {
      notes.push_back(fmt::format("[{}, {}]", pitch_hz, length_s));
    }
    EXPECT_THAT(script, testing::HasSubstr(fmt::format("{}: [{}],", name, fmt::join(notes, ", "))));
  }
}

TEST_F(Tones, AnswerOnlyTheNodesOwnPress) {
  cues.handle_event(now, floor::Granted());
  EXPECT_EQ(seconds_of(1320), 0);
  cues.handle_command(flowgraphs::command::Press());
  cues.handle_event(now, floor::Granted());
  EXPECT_NEAR(seconds_of(1320), 0.07, 0.02);
  cues.handle_command(flowgraphs::command::Press());
  cues.handle_event(now, floor::Answer::denied);
  EXPECT_NEAR(seconds_of(311), 0.35, 0.02);
}

TEST_F(Tones, AnAlertSoundsUntilAPressAndNeverThroughAMutedSpeaker) {
  messaging::AlertState state{.alert = {.sender = NodeId{2}, .number = 5}};
  cues.handle_event(now, state);
  EXPECT_NEAR(seconds_of(988, 15s), 1.2, 0.1);
  cues.handle_command(flowgraphs::command::Press());
  ++state.alert.revision;
  cues.handle_event(now, state);
  EXPECT_EQ(seconds_of(988, 15s), 0);
  cues.handle_event(now, floor::PermanentState{.terms = {.is_quiet = true}});
  ++state.alert.number;
  cues.handle_event(now, state);
  EXPECT_EQ(seconds_of(988), 0);
}

TEST_F(Tones, AreMixedIntoSpeechAndDelayNoneOfIt) {
  mixer.add(voice::Tone::denied);
  for (int frame = 0; frame < 20; ++frame, now += 40ms) {
    mixer.play(now, voice::Pcm(320, 1000));
    mixer.handle_tick(now + 39ms);
  }
  ASSERT_EQ(played.size(), 20 * 320);
  EXPECT_EQ(played.back(), 1000);
  EXPECT_NEAR(seconds_of(311), 0.35, 0.02);
}

}  // namespace
}  // namespace talkaround::test
