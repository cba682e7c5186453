#include "observe/recordings/scan.hpp"

#include <algorithm>
#include <numeric>

#include <bit>
#include "core/liquid.hpp"
#include "core/samples.hpp"
#include "flowgraphs/clip_counter.hpp"
#include "observe/recordings/tuned_receiver.hpp"
#include "phy/fourier.hpp"

namespace talkaround::observe {
namespace {

// Until a burst has been found, this much is kept, to be decoded again at another offset.
constexpr std::size_t stretch_samples = 1 << 21;
// Bins across the signal's width, and at least this many looks at the shortest burst.
constexpr double bins_per_signal = 16;
constexpr double looks_per_burst = 2;
constexpr double least_rise_db = 0.6;
constexpr int most_candidates = 4;

std::vector<double> spectrum_db(std::span<const Sample> samples, std::size_t bins,
                                std::size_t hop) {
  phy::Fourier fourier(bins);
  const std::span<const Sample> output = fourier.spectrum();
  std::vector<float> window(bins);
  for (unsigned index = 0; index < bins; ++index) {
    window[index] = liquid_hann(index, static_cast<unsigned>(bins));
  }

  std::vector<double> powers(bins, std::numeric_limits<float>::min());
  for (std::size_t first = 0; first + bins <= samples.size(); first += hop) {
    std::ranges::transform(samples.subspan(first, bins), window, fourier.samples().begin(),
                           std::multiplies());
    fourier.forward();
    for (std::size_t bin = 0; bin < bins && std::isfinite(std::norm(output[bin])); ++bin) {
      powers[bin] += std::norm(output[bin]);
    }
  }
  std::ranges::transform(powers, powers.begin(), power_to_db);
  return powers;
}

/// Where bands of the signal's width stand out, the clearest first. Averaging in dB keeps a carrier
/// or a DC spike from passing for one.
std::vector<double> likely_offsets_hz(std::span<const Sample> samples, double rate_hz,
                                      const phy::Profile& profile) {
  const double samples_per_symbol = rate_hz / sample_rate_hz * profile.pulse.samples_per_symbol;
  const std::size_t bins =
      std::bit_ceil(static_cast<std::size_t>(std::max(bins_per_signal * samples_per_symbol, 32.0)));
  const auto hop =
      static_cast<std::size_t>(profile.signalling.symbols() * samples_per_symbol / looks_per_burst);
  const std::vector<double> levels_db = spectrum_db(samples, bins, std::max(hop, bins));
  const auto reach = static_cast<std::size_t>(static_cast<double>(bins) / samples_per_symbol / 2);
  std::vector<double> bands_db(bins);
  for (std::size_t bin = 0; bin < bins; ++bin) {
    for (std::size_t near = 0; near <= 2 * reach; ++near) {
      bands_db[(bin + reach) % bins] +=
          levels_db[(bin + near) % bins] / static_cast<double>(2 * reach + 1);
    }
  }
  const double floor_db = std::ranges::min(bands_db);
  std::vector<double> offsets_hz;
  while (std::ssize(offsets_hz) < most_candidates &&
         std::ranges::max(bands_db) > floor_db + least_rise_db) {
    const std::size_t peak = std::ranges::max_element(bands_db) - bands_db.begin();
    offsets_hz.push_back(rate_hz *
                         std::remainder(static_cast<double>(peak) / static_cast<double>(bins), 1));
    for (std::size_t near = 0; near <= 2 * reach; ++near) {
      bands_db[(peak + near + bins - reach % bins) % bins] = floor_db;
    }
  }
  return offsets_hz;
}

/// The carrier of the first burst that really decodes.
std::optional<double> try_channel(const TunedReceiver::Settings& channel,
                                  std::span<const Sample> samples) {
  std::optional<double> found_hz;
  TunedReceiver trial(channel, [&](const phy::ReceivedBurst& burst) {
    found_hz = found_hz.value_or(channel.offset_hz + burst.cfo_hz);
  });
  trial.push(samples);
  trial.flush();
  return found_hz;
}

/// Where else to listen, when nothing has decoded on the `usual` channel.
std::optional<TunedReceiver::Settings> find_channel(std::span<const Sample> samples,
                                                    TunedReceiver::Settings usual, bool is_given) {
  const std::vector<double> seen_at_hz =
      is_given ? std::vector<double>() : likely_offsets_hz(samples, usual.rate_hz, usual.profile);
  for (const bool is_mirrored : {false, true}) {
    usual.is_mirrored = is_mirrored;
    if (is_mirrored && try_channel(usual, samples)) {
      return usual;
    }
    for (const double offset_hz : seen_at_hz) {
      if (const std::optional<double> found_hz =
              try_channel({usual.profile, usual.rate_hz, is_mirrored ? -offset_hz : offset_hz,
                           phy::widest_carrier_search_hz, is_mirrored},
                          samples)) {
        usual.offset_hz = *found_hz;
        return usual;
      }
    }
  }
  // The offset may have been read off the mirrored spectrum.
  usual.offset_hz = -usual.offset_hz;
  return usual.offset_hz != 0 && try_channel(usual, samples) ? std::optional(usual) : std::nullopt;
}

}  // namespace

std::optional<double> strongest_offset_hz(std::span<const Sample> samples, double rate_hz) {
  constexpr double widest_bin_hz = 1000;
  constexpr double flat_within_db = 1;
  const std::size_t bins = std::bit_ceil(static_cast<std::size_t>(rate_hz / widest_bin_hz) + 8);
  const std::vector<double> levels_db = spectrum_db(samples, bins, bins);
  const auto peak = std::max_element(levels_db.begin() + 2, levels_db.end() - 1);
  if (*peak < std::ranges::min(levels_db) + flat_within_db) {
    return std::nullopt;
  }
  return rate_hz *
         std::remainder(static_cast<double>(peak - levels_db.begin()) / static_cast<double>(bins),
                        1);
}

ScanResult scan_recording(radio::Recording recording, const ScanSettings& settings,
                          const ScannedBurstHandler& on_burst, const NoticeHandler& on_warning) {
  const TunedReceiver::Settings usual{settings.profile, recording.rate_hz,
                                      settings.offset_hz.value_or(0), settings.carrier_search_hz};
  radio::RecordingReader reader(std::move(recording), on_warning);
  ChannelPlace{usual.rate_hz, usual.offset_hz}.require_within_band();
  ScanResult result;
  flowgraphs::ClipCounter clipping(flowgraphs::ClipCounter::Source::recording,
                                   2 * stretch_samples + std::llround(usual.rate_hz));
  bool has_channel = false;
  std::optional<TunedReceiver> receiver;
  const auto tune = [&](const TunedReceiver::Settings& channel, SampleIndex from) {
    result.is_mirrored = channel.is_mirrored;
    const double from_centre_hz = settings.offset_hz ? 0 : channel.offset_hz;
    receiver.emplace(channel, [&, from_centre_hz, from](phy::ReceivedBurst burst) {
      has_channel = true;
      burst.start_sample += static_cast<double>(from);
      burst.cfo_hz += from_centre_hz;
      on_burst(burst, clipping.has_clipped(burst));
    });
  };
  tune(usual, 0);

  std::vector<Sample> store;
  std::span<Sample> stretch;
  const auto search = [&] {
    if (const auto found = find_channel(stretch, usual, settings.offset_hz.has_value())) {
      tune(*found, result.samples - std::ssize(stretch));
      receiver->push(stretch);
    }
    // The end stays, since a burst may have begun in it.
    copy(stretch.last(stretch.size() / 8), stretch);
    stretch = stretch.first(stretch.size() / 8);
  };
  while (const std::optional<radio::SampleBlock> block = reader.read()) {
    result.samples = block->end();
    clipping.handle_samples(*block);
    receiver->push(block->samples);
    if (!has_channel) {
      stretch = room_for(store, stretch.size() + block->samples.size());
      copy(block->samples, stretch.last(block->samples.size()));
    }
    if (!has_channel && stretch.size() >= stretch_samples) {
      search();
    }
  }
  receiver->flush();
  if (!has_channel) {
    result.undecoded.assign(stretch.begin(), stretch.end());
    search();
    receiver->flush();
  }
  result.clipped_samples = clipping.count();
  return result;
}

}  // namespace talkaround::observe
