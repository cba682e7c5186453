#include "voice/tones.hpp"

#include <algorithm>
#include <array>

#include "core/units.hpp"

namespace talkaround::voice {
namespace {

constexpr double tone_amplitude = 0.15 * 32'768;
// Of the rise and the fall, which would click without one.
constexpr double tone_time_constant_s = 0.004;
constexpr double tone_tail_s = 0.03;
constexpr Duration tone_block = 20ms;
// By which a frame of speech may come after it is due.
constexpr Duration speech_lateness = 10ms;

}  // namespace

const std::vector<ToneNote>& notes_of(Tone tone) {
  static const std::array<std::vector<ToneNote>, 5> notes{
      {{{880, 0.05}, {1320, 0.07}},
       {{660, 0.07}, {0, 0.06}, {660, 0.07}},
       {{311, 0.35}},
       {{1175, 0.1}, {784, 0.1}, {1175, 0.1}, {784, 0.1}},
       {{1319, 0.2}, {988, 0.2}, {1319, 0.2}, {988, 0.2}, {1319, 0.2}, {988, 0.2}}}};
  return notes.at(static_cast<std::size_t>(tone));
}

void ToneMixer::add(Tone tone) {
  std::vector<ToneNote> notes = notes_of(tone);
  notes.push_back({0, tone_tail_s});
  const double approach = -std::expm1(-1 / (tone_time_constant_s * rate_hz_));
  double level = 0;
  double cycles = 0;
  double last_pitch_hz = 0;
  for (const auto [pitch_hz, length_s] : notes) {
    last_pitch_hz = pitch_hz > 0 ? pitch_hz : last_pitch_hz;
    for (auto left = std::lround(length_s * rate_hz_); left > 0; --left) {
      level += approach * ((pitch_hz > 0 ? tone_amplitude : 0) - level);
      cycles += last_pitch_hz / rate_hz_;
      waiting_.push_back(static_cast<std::int16_t>(level * std::sin(two_pi * cycles)));
    }
  }
}

void ToneMixer::play(Instant due, std::span<const std::int16_t> pcm) {
  played_until_ = due + from_seconds(static_cast<double>(pcm.size()) / rate_hz_);
  was_speech_ = true;
  if (waiting_.empty()) {
    speaker_.play(due, pcm);
    return;
  }
  Pcm mixed(pcm.begin(), pcm.end());
  for (std::int16_t& sample : std::span(mixed).first(std::min(mixed.size(), waiting_.size()))) {
    sample = static_cast<std::int16_t>(std::clamp(sample + waiting_.front(), -32'768, 32'767));
    waiting_.pop_front();
  }
  speaker_.play(due, mixed);
}

void ToneMixer::handle_tick(Instant now) {
  if (!waiting_.empty() && now >= played_until_ + (was_speech_ ? speech_lateness : Duration())) {
    play(now - played_until_ > tone_block ? now : played_until_,
         Pcm(std::lround(to_seconds(tone_block) * rate_hz_)));
    was_speech_ = false;
  }
}

}  // namespace talkaround::voice
