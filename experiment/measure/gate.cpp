#include "experiment/measure/gate.hpp"

#include "core/samples.hpp"

namespace talkaround::experiment {
namespace {

constexpr double block_s = 0.25e-3;
constexpr std::ptrdiff_t least_block_samples = 12;
// A modulated signal does not stay under this share of its power for two blocks.
constexpr double on_share = 0.05;
constexpr std::ptrdiff_t least_gap_blocks = 2;
// A burst begins and ends where its ramps pass this share.
constexpr double edge_share = 0.25;
// The gate is wide open this far from a burst, and takes as long again to close.
constexpr double ramp_room_s = 1e-3;

struct Stretch {
  std::ptrdiff_t first;
  std::ptrdiff_t end;
};

std::vector<Stretch> find_bursts(std::span<const Sample> samples, std::ptrdiff_t block) {
  std::vector<double> powers;
  double sum = 0;
  double squares = 0;
  for (std::ptrdiff_t first = 0; first < std::ssize(samples); first += block) {
    const auto part = samples.subspan(first, std::min(block, std::ssize(samples) - first));
    powers.push_back(energy_of(part) / static_cast<double>(block));
    sum += powers.back();
    squares += powers.back() * powers.back();
  }
  // Weighted by itself, the mean is that of the bursts, however seldom they come.
  const double level = squares / sum;
  std::vector<Stretch> bursts;
  for (std::ptrdiff_t index = 0; index < std::ssize(powers); ++index) {
    if (powers[index] > on_share * level) {
      if (bursts.empty() || index * block >= bursts.back().end + least_gap_blocks * block) {
        bursts.push_back({index * block, 0});
      }
      bursts.back().end = std::min((index + 1) * block, std::ssize(samples));
    }
  }
  for (auto& [first, end] : bursts) {
    const double edge = edge_share * energy_of(samples.subspan(first, end - first)) /
                        static_cast<double>(end - first);
    while (std::norm(samples[first]) < edge) {
      ++first;
    }
    while (std::norm(samples[end - 1]) < edge) {
      --end;
    }
  }
  return bursts;
}

/// From 0 to 1 as its argument goes from 0 to 1, with no corners.
float smooth_step(double share) {
  return static_cast<float>((1 - std::cos(std::numbers::pi * std::clamp(share, 0.0, 1.0))) / 2);
}

}  // namespace

Gate gate_of(const Capture& capture) {
  const std::span<const Sample> samples = capture.samples;
  const std::vector<Stretch> bursts = find_bursts(
      samples,
      std::max<std::ptrdiff_t>(least_block_samples, std::lround(block_s * capture.rate_hz)));
  Gate gate{.bursts = static_cast<int>(bursts.size()),
            .over_bursts = std::vector<float>(samples.size(), 1),
            .over_gaps = std::vector<float>(samples.size())};
  const double room = ramp_room_s * capture.rate_hz;
  double on_samples = 0;
  for (std::size_t gap = 0; gap <= bursts.size(); ++gap) {
    const bool is_first = gap == 0;
    const bool is_last = gap == bursts.size();
    const std::ptrdiff_t first = is_first ? 0 : bursts[gap - 1].end;
    const std::ptrdiff_t end = is_last ? std::ssize(samples) : bursts[gap].first;
    for (std::ptrdiff_t index = first; index < end; ++index) {
      const double after = static_cast<double>(index - first) / room;
      const double before = static_cast<double>(end - index) / room;
      const float closed =
          (is_first ? 1 : smooth_step(after - 1)) * (is_last ? 1 : smooth_step(before - 1));
      gate.over_bursts[index] = 1 - closed;
      gate.over_gaps[index] = smooth_step(after - 1) * smooth_step(before - 1);
    }
    if (!is_last) {
      gate.mean_power += energy_of(samples.subspan(end, bursts[gap].end - end));
      on_samples += static_cast<double>(bursts[gap].end - end);
    }
  }
  gate.mean_power /= on_samples;
  return gate;
}

}  // namespace talkaround::experiment
