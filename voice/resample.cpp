#include "voice/resample.hpp"

#include <soxr.h>

#include "core/error.hpp"

namespace talkaround::voice {

std::vector<float> resampled(std::span<const float> audio, int from_hz, int to_hz) {
  if (from_hz == to_hz || audio.empty()) {
    return {audio.begin(), audio.end()};
  }
  // Left to itself, this call keeps only two thirds of the band.
  const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
  std::vector<float> result(audio.size() * to_hz / from_hz + 1);
  std::size_t count = 0;
  if (soxr_error_t error =
          soxr_oneshot(from_hz, to_hz, 1, audio.data(), audio.size(), nullptr, result.data(),
                       result.size(), &count, nullptr, &quality, nullptr)) {
    throw InputError("cannot resample audio from {} Hz: {}", from_hz, error);
  }
  result.resize(count);
  return result;
}

}  // namespace talkaround::voice
