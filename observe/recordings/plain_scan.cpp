#include "observe/recordings/plain_scan.hpp"

#include "core/samples.hpp"
#include "observe/recordings/scan.hpp"
#include "observe/recordings/tuned_receiver.hpp"

namespace talkaround::observe {
namespace {

namespace plain = flowgraphs::plain;

constexpr std::size_t excerpt_samples = 1 << 21;
// Enough to know a signal by.
constexpr double longest_trial_s = 2.5;

std::span<const Sample> loudest_part(std::span<const Sample> samples, std::size_t length) {
  length = std::min(length, samples.size());
  std::span<const Sample> loudest = samples.last(length);
  double most_energy = energy_of(loudest);
  for (; samples.size() > length; samples = samples.subspan(length)) {
    if (const double energy = energy_of(samples.first(length)); energy > most_energy) {
      most_energy = energy;
      loudest = samples.first(length);
    }
  }
  return loudest;
}

bool holds_bursts(std::span<const Sample> samples, const ChannelPlace& place,
                  const phy::Profile& profile) {
  bool has_burst = false;
  TunedReceiver receiver({profile, place.rate_hz, place.offset_hz, phy::default_carrier_search_hz},
                         [&](const phy::ReceivedBurst& /*burst*/) { has_burst = true; });
  receiver.push(samples);
  receiver.flush();
  return has_burst;
}

std::optional<Sighting> sighting_of(plain::Mode mode, std::span<const Sample> samples,
                                    const ChannelPlace& place) {
  std::optional<Sighting> sighting;
  const auto note = [&](const plain::Reception& reception) {
    if (!sighting && (mode == plain::Mode::m17 || reception.other_content.empty())) {
      sighting = {plain::Settings{mode, {.ctcss_hz = reception.ctcss_hz}}, place};
      sighting->place.offset_hz += reception.cfo_hz;
    }
  };
  const auto listener = plain::Listener::create({mode}, {[](const auto&...) {}, note});
  ChannelCutter cutter(place, [&](std::span<const Sample> cut) { listener->push(cut); });
  cutter.push(samples);
  cutter.flush();
  listener->flush();
  return sighting;
}

}  // namespace

PlainScan scan_plain_recording(radio::Recording recording, const ChannelPlace& place,
                               const plain::Settings& settings, const plain::SpeechOutlet& outlet,
                               const NoticeHandler& on_warning) {
  radio::RecordingReader reader(std::move(recording), on_warning);
  place.require_within_band();
  const auto listener = plain::Listener::create(settings, outlet);
  ChannelCutter cutter(place, [&](std::span<const Sample> cut) { listener->push(cut); });
  PlainScan scan;
  std::vector<Sample> stretch;
  const auto end_stretch = [&] {
    if (scan.excerpt.empty() || energy_of(stretch) > energy_of(scan.excerpt)) {
      scan.excerpt.swap(stretch);
    }
    stretch.clear();
  };
  while (const std::optional<radio::SampleBlock> block = reader.read()) {
    scan.samples = block->end();
    cutter.push(block->samples);
    stretch.insert(stretch.end(), block->samples.begin(), block->samples.end());
    if (stretch.size() >= excerpt_samples) {
      end_stretch();
    }
  }
  end_stretch();
  cutter.flush();
  listener->flush();
  return scan;
}

std::optional<Sighting> identify(std::span<const Sample> samples, const ChannelPlace& tried,
                                 std::span<const phy::Profile* const> profiles) {
  samples = loudest_part(samples, static_cast<std::size_t>(longest_trial_s * tried.rate_hz));
  const std::optional<double> peak_hz = strongest_offset_hz(samples, tried.rate_hz);
  if (!peak_hz) {
    return std::nullopt;
  }
  for (const phy::Profile* profile : profiles) {
    if (holds_bursts(samples, tried, *profile)) {
      return Sighting{profile, tried};
    }
  }
  const ChannelPlace peak{tried.rate_hz, *peak_hz};
  const std::array<std::pair<plain::Mode, ChannelPlace>, 5> trials{
      {{plain::Mode::m17, tried},
       {plain::Mode::m17, peak},
       {plain::Mode::m17, {peak.rate_hz, -peak.offset_hz, true}},
       {plain::Mode::fm, tried},
       {plain::Mode::fm, peak}}};
  for (const auto& [mode, place] : trials) {
    if (std::optional<Sighting> sighting = sighting_of(mode, samples, place)) {
      return sighting;
    }
  }
  return std::nullopt;
}

}  // namespace talkaround::observe
