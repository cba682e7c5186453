#include "voice/morse.hpp"

#include <algorithm>
#include <array>

#include "core/units.hpp"

namespace talkaround::voice {
namespace {

constexpr std::string_view morse_letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-/.";
constexpr std::array<std::string_view, morse_letters.size()> morse_codes{
    ".-",    "-...",  "-.-.",  "-..",   ".",     "..-.",  "--.",    "....",  "..",    ".---",
    "-.-",   ".-..",  "--",    "-.",    "---",   ".--.",  "--.-",   ".-.",   "...",   "-",
    "..-",   "...-",  ".--",   "-..-",  "-.--",  "--..",  "-----",  ".----", "..---", "...--",
    "....-", ".....", "-....", "--...", "---..", "----.", "-....-", "-..-.", ".-.-.-"};

constexpr Duration dot_duration = 60ms;
constexpr Duration keying_edge = 5ms;
constexpr double morse_tone_hz = 1000;
// In FM, 40% of the peak deviation.
constexpr double morse_amplitude = 3300;

}  // namespace

Pcm morse_of(std::string_view text, int rate_hz) {
  const std::int64_t dot_samples = dot_duration * rate_hz / 1s;
  const double edge_samples = to_seconds(keying_edge) * rate_hz;
  Pcm pcm;
  for (const char letter : text) {
    const std::size_t place = morse_letters.find(letter);
    for (const char mark : place < morse_codes.size() ? morse_codes.at(place) : "") {
      const auto length = static_cast<double>((mark == '-' ? 3 : 1) * dot_samples);
      for (int index = 0; index < length; ++index) {
        const double gain = std::min({1.0, index / edge_samples, (length - index) / edge_samples});
        pcm.push_back(static_cast<std::int16_t>(morse_amplitude * gain *
                                                phasor(index * morse_tone_hz / rate_hz).imag()));
      }
      pcm.resize(pcm.size() + dot_samples);
    }
    pcm.resize(pcm.size() + 2 * dot_samples);
  }
  return pcm;
}

}  // namespace talkaround::voice
