#include "tests/support/audio.hpp"

#include <algorithm>
#include <numeric>
#include <sndfile.hh>

#include "voice/speech_file.hpp"

namespace talkaround::test {
namespace {

constexpr int window_ms = 20;
constexpr int longest_delay_ms = 500;

/// One value a millisecond.
std::vector<double> envelope(std::span<const std::int16_t> pcm, int rate_hz) {
  const std::size_t step = rate_hz / 1000;
  std::vector<double> levels;
  for (std::size_t first = 0; first + window_ms * step <= pcm.size(); first += step) {
    const auto window = pcm.subspan(first, window_ms * step);
    levels.push_back(
        std::sqrt(std::inner_product(window.begin(), window.end(), window.begin(), 0.0)));
  }
  return levels;
}

double correlation(std::span<const double> a, std::span<const double> b) {
  const auto covariance = [](std::span<const double> x, std::span<const double> y) {
    return std::inner_product(x.begin(), x.end(), y.begin(), 0.0) -
           std::reduce(x.begin(), x.end()) * std::reduce(y.begin(), y.end()) /
               static_cast<double>(x.size());
  };
  return covariance(a, b) / std::sqrt(covariance(a, a) * covariance(b, b) + 1e-9);
}

}  // namespace

int Wav::peak(double from_s, double until_s) const {
  int largest = 0;
  const double end = std::min(until_s * rate_hz, static_cast<double>(pcm.size()));
  for (auto i = static_cast<std::size_t>(from_s * rate_hz); static_cast<double>(i) < end; ++i) {
    largest = std::max(largest, std::abs(pcm[i]));
  }
  return largest;
}

Wav read_wav(const std::filesystem::path& file) {
  SndfileHandle handle(file.string());
  if (handle.error() != SF_ERR_NO_ERROR) {
    throw std::runtime_error(file.string() + ": " + handle.strError());
  }
  Wav wav{handle.samplerate(), handle.format(), handle.channels(), voice::Pcm(handle.frames())};
  handle.read(wav.pcm.data(), handle.frames());
  return wav;
}

voice::Pcm real_speech(int rate_hz, double seconds) {
  voice::Pcm pcm = voice::read_speech(TALKAROUND_REAL_SPEECH, rate_hz);
  pcm.resize(static_cast<std::size_t>(seconds * rate_hz));
  return pcm;
}

Likeness compare_envelopes(const voice::Pcm& spoken, std::span<const std::int16_t> heard,
                           int rate_hz) {
  const std::vector<double> original = envelope(spoken, rate_hz);
  std::vector<double> copy = envelope(heard, rate_hz);
  copy.resize(original.size() + longest_delay_ms);
  Likeness best{0, -1};
  for (int delay_ms = 0; delay_ms < longest_delay_ms; ++delay_ms) {
    const double found = correlation(original, std::span(copy).subspan(delay_ms, original.size()));
    if (found > best.correlation) {
      best = {static_cast<double>(delay_ms), found};
    }
  }
  return best;
}

}  // namespace talkaround::test
