#include "live/burst_census.hpp"

#include <algorithm>

namespace talkaround::live {
namespace {

constexpr int census_block_samples = 64;
// 6 dB over the noise in the whole band, which is several dB more than any profile needs.
constexpr float strong_over_noise = 4;
// No profile's burst is shorter, and impulses are.
constexpr SampleIndex shortest_burst_samples = 1500us / sample_period;

}  // namespace

void BurstCensus::handle_samples(const radio::SampleBlock& packet) {
  for (SampleIndex end = packet.first; const Sample sample : packet.samples) {
    ++end;
    energy_ += std::norm(sample);
    if (++samples_in_block_ == census_block_samples) {
      blocks_.push_back({end, std::exchange(energy_, 0)});
      samples_in_block_ = 0;
    }
  }
}

void BurstCensus::note_decoded(const phy::ReceivedBurst& burst) {
  const auto first = static_cast<SampleIndex>(burst.start_sample);
  decoded_.push_back({first, first + burst.sample_count});
}

bool BurstCensus::touches(const std::vector<Span>& spans, Span span) {
  return std::ranges::any_of(
      spans, [&](Span each) { return each.first < span.end && span.first < each.end; });
}

BurstCensus::Count BurstCensus::take() {
  energies_.clear();
  for (const Block& block : blocks_) {
    if (block.energy > 0 && !touches(sent_, {block.end - census_block_samples, block.end})) {
      energies_.push_back(block.energy);
    }
  }
  Count count;
  if (!energies_.empty()) {
    const auto noise = energies_.begin() + std::ssize(energies_) / 10;
    std::ranges::nth_element(energies_, noise);
    const auto is_strong = [&](const Block& each) {
      return each.energy > strong_over_noise * *noise;
    };
    for (auto first = blocks_.begin();
         (first = std::find_if(first, blocks_.end(), is_strong)) != blocks_.end();) {
      const auto end = std::find_if_not(first, blocks_.end(), is_strong);
      const Span burst{first->end - census_block_samples, std::prev(end)->end};
      if (burst.end - burst.first >= shortest_burst_samples && !touches(sent_, burst)) {
        ++(touches(decoded_, burst) ? count.decoded : count.undecoded);
      }
      first = end;
    }
  }
  if (!blocks_.empty()) {
    std::erase_if(sent_, [&](Span each) { return each.end < blocks_.back().end; });
  }
  decoded_.clear();
  blocks_.clear();
  return count;
}

}  // namespace talkaround::live
