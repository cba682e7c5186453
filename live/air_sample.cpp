#include "live/air_sample.hpp"

#include <numeric>
#include <set>

#include "core/samples.hpp"
#include "flowgraphs/clip_counter.hpp"
#include "phy/receiver/preamble_search.hpp"
#include "phy/receiver/receiver.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::live {
namespace {

constexpr std::size_t samples_between_looks = 50ms / sample_period;
constexpr float clear_preamble_score = 0.4f;

int count_preambles(std::span<const Sample> samples, const phy::Profile& profile,
                    double carrier_search_hz) {
  phy::PreambleSearch search(profile.pulse, carrier_search_hz);
  int count = 0;
  for (std::size_t first = 0; first + search.block_samples() <= samples.size();
       first += search.hop_samples()) {
    count += static_cast<int>(std::ranges::any_of(
        search.search(samples.subspan(first, search.block_samples())),
        [](const phy::Candidate& each) { return each.score >= clear_preamble_score; }));
  }
  return count;
}

/// Returns what the receiver had to remove.
phy::Interference receive_all(std::span<const Sample> samples, const phy::Profile& profile,
                              const phy::Receiver::BurstHandler& on_burst) {
  phy::Receiver receiver(profile, on_burst, phy::widest_carrier_search_hz);
  phy::Interference most;
  std::size_t disturbed_samples = 0;
  for (std::size_t first = 0; first < samples.size(); first += samples_between_looks) {
    const std::size_t count = std::min(samples_between_looks, samples.size() - first);
    receiver.push(static_cast<SampleIndex>(first), samples.subspan(first, count));
    const phy::Interference now = receiver.interference();
    disturbed_samples += now.is_empty() ? 0 : count;
    most.impulses_per_s = std::max(most.impulses_per_s, now.impulses_per_s);
    if (now.carriers.size() >= most.carriers.size()) {
      most.carriers = now.carriers;
    }
  }
  receiver.flush();
  return 4 * disturbed_samples > samples.size() ? most : phy::Interference();
}

}  // namespace

AirSample examine_air(std::span<const Sample> samples, const flowgraphs::Profile& own,
                      double carrier_search_hz) {
  BurstCensus census;
  census.handle_samples({0, samples});
  flowgraphs::ClipCounter clipping(flowgraphs::ClipCounter::Source::radio, std::ssize(samples));
  clipping.handle_samples({0, samples});
  const double energy = energy_of(samples);
  AirSample air{.preambles = count_preambles(samples, own.phy, carrier_search_hz),
                .clipped_samples = clipping.count(),
                .level_dbfs = power_to_db(energy / static_cast<double>(samples.size()))};

  std::vector<Sample> swapped(samples.size());
  std::ranges::transform(samples, swapped.begin(),
                         [](Sample each) { return Sample(each.imag(), each.real()); });
  std::vector profiles{&own};
  for (const flowgraphs::Profile* each : settings::built_in_profiles()) {
    if (each->description != own.description) {
      profiles.push_back(each);
    }
  }
  std::set<Bytes> seen;
  int most_decoded = -1;
  for (const flowgraphs::Profile* profile : profiles) {
    for (const bool is_swapped : {false, true}) {
      int decoded = 0;
      phy::Interference removed =
          receive_all(is_swapped ? swapped : samples, profile->phy, [&](const auto& burst) {
            ++decoded;
            census.note_decoded(burst);
            const Bytes payload(burst.payload.begin(), burst.payload.end());
            if (seen.insert(payload).second) {
              air.bursts.push_back({profile, is_swapped, payload, burst.margin_db, burst.cfo_hz,
                                    clipping.has_clipped(burst)});
            }
          });
      for (phy::Carrier& carrier : removed.carriers) {
        carrier.offset_hz *= is_swapped ? -1 : 1;
      }
      // To the other receivers, the bursts themselves may look like interference.
      if (decoded > most_decoded) {
        most_decoded = decoded;
        air.interference = removed;
      }
    }
  }
  air.strong = census.take();
  return air;
}

}  // namespace talkaround::live
