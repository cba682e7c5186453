#include "experiment/measure/capture.hpp"

#include "core/samples.hpp"
#include "flowgraphs/clip_counter.hpp"
#include "observe/recordings/resampler.hpp"

namespace talkaround::experiment {
namespace {

constexpr double true_share_of_rate = 0.45;
constexpr double most_samples = 1 << 24;
constexpr int oversampling = 4;
// A resampler rings for this many samples of the lower rate where a signal is cut.
constexpr std::ptrdiff_t ringing_samples = 128;

double highest_power(std::span<const Sample> samples) {
  float highest = 0;
  for (const Sample sample : samples) {
    highest = std::max(highest, std::norm(sample));
  }
  return highest;
}

void drop_ends(std::vector<Sample>& samples, std::ptrdiff_t count) {
  if (std::ssize(samples) > 2 * count) {
    samples = {samples.begin() + count, samples.end() - count};
  }
}

std::vector<Sample> oversampled(std::span<const Sample> samples) {
  observe::Resampler resampler(1, oversampling);
  resampler.add(samples);
  std::vector<Sample> fine = resampler.finish();
  drop_ends(fine, oversampling * ringing_samples);
  return fine;
}

}  // namespace

Capture capture_of(radio::Recording recording, double offset_hz, double needed_reach_hz) {
  const std::string name = recording.name;
  const double rate_hz = recording.rate_hz;
  const bool can_clip = !recording.datatype.starts_with("cf");
  Capture capture{.rate_hz = std::min(rate_hz, std::max(needed_reach_hz / true_share_of_rate,
                                                        1.0 * sample_rate_hz))};
  radio::RecordingReader reader(std::move(recording),
                                [&](const std::string& text) { capture.notes.push_back(text); });
  capture.reach_hz = std::min(true_share_of_rate * rate_hz - std::abs(offset_hz),
                              true_share_of_rate * capture.rate_hz);
  if (capture.reach_hz <= 0) {
    throw InputError("{} does not reach {:g} Hz from its centre", name, offset_hz);
  }
  flowgraphs::ClipCounter clipping(flowgraphs::ClipCounter::Source::recording, 0);
  observe::Resampler resampler(rate_hz, capture.rate_hz);
  for (auto block = reader.read(); block; block = reader.read()) {
    if (resampler.length_s() * capture.rate_hz > most_samples) {
      capture.notes.push_back(
          fmt::format("Only the first {:.1f} s were measured.", resampler.length_s()));
      break;
    }
    if (!std::isfinite(static_cast<float>(energy_of(block->samples)))) {
      throw InputError("{} has samples that are not numbers, or far too large, after sample {}",
                       name, block->first);
    }
    clipping.handle_samples(*block);
    std::vector<Sample> shifted(block->samples.begin(), block->samples.end());
    for (SampleIndex index = 0; offset_hz != 0 && index < std::ssize(shifted); ++index) {
      shifted[index] *= phasor(-offset_hz / rate_hz * static_cast<double>(block->first + index));
    }
    if (!shifted.empty()) {
      resampler.add(shifted);
    }
  }
  capture.samples = resampler.finish();
  drop_ends(capture.samples, capture.rate_hz < rate_hz ? ringing_samples : 0);
  if (energy_of(capture.samples) == 0) {
    throw InputError("{} has no signal", name);
  }
  if (can_clip && clipping.count() > 0) {
    capture.notes.push_back(fmt::format(
        "{} samples are clipped, and that spreads the spectrum too; record with less gain.",
        clipping.count()));
  }
  return capture;
}

Capture amplified(Capture capture, const amplifier::Amplifier& amplifier) {
  constexpr double rounding_db = 0.01;
  const double peak_dbfs = power_to_db(highest_power(capture.samples));
  if (const double last_dbfs = amplifier.points().back().input_dbfs;
      peak_dbfs > last_dbfs + rounding_db) {
    throw InputError("the recording peaks at {:.1f} dBFS, beyond the amplifier's table at {:g}",
                     peak_dbfs, last_dbfs);
  }
  capture.samples = oversampled(capture.samples);
  capture.rate_hz *= oversampling;
  capture.reach_hz = true_share_of_rate * capture.rate_hz;
  amplifier.amplify(capture.samples);
  return capture;
}

double peak_power_of(std::span<const Sample> samples, bool is_wide) {
  constexpr std::size_t overlap = 2 * ringing_samples;
  constexpr std::size_t block = 1 << 16;
  double peak = highest_power(samples);
  for (std::size_t first = 0; is_wide && first + overlap < samples.size(); first += block) {
    const std::size_t count = std::min(block + overlap, samples.size() - first);
    peak = std::max(peak, highest_power(oversampled(samples.subspan(first, count))));
  }
  return peak;
}

}  // namespace talkaround::experiment
