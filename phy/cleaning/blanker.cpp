#include "phy/cleaning/blanker.hpp"

#include <array>
#include <bit>
#include <utility>

#include "core/time.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

// Noise passes this once in 160,000 samples. Weaker impulses add too little to matter.
constexpr float impulse_over_mean = 12;
// An impulse's flanks are blanked from here.
constexpr float flank_over_mean = 4;
// Only those that noise never gives are counted.
constexpr float counted_over_mean = 40;

constexpr std::size_t piece_symbols = 8;
constexpr double impulse_memory_chunks = 2000;

}  // namespace

Blanker::Blanker(const Pulse& pulse)
    : piece_samples_(
          std::min(std::bit_floor(piece_symbols * pulse.samples_per_symbol), chunk_samples)),
      line_(chunk_samples + 2 * piece_samples_) {}

void Blanker::process(std::span<Sample> chunk) {
  const std::span<const Sample> seen = line_.push(chunk);
  copy(seen.subspan(piece_samples_, chunk_samples), chunk);
  // Nearly every chunk is done here. An impulse lifts the mean of its own chunk, so the one before
  // counts too.
  const auto [sum, energy, peak] = kernels().totals(chunk);
  if (peak * chunk_samples >
      impulse_over_mean * std::min(energy, std::exchange(last_energy_, energy))) {
    blank(seen, chunk);
  }
  count_ = count_ > 1e-3 ? count_ * (1 - 1 / impulse_memory_chunks) : 0;
}

// The third highest of seven is near the mean of noise. Two may be of an impulse, and those at odd
// or even places may all fall between symbols.
float Blanker::level_of(std::span<const Sample> piece) const {
  std::array<float, 7> powers{};
  for (std::size_t each = 0; each < powers.size(); ++each) {
    powers.at(each) = std::norm(piece[each * (piece_samples_ - 1) / (powers.size() - 1)]);
  }
  std::ranges::nth_element(powers, powers.begin() + 2, std::greater());
  return powers[2];
}

void Blanker::blank(std::span<const Sample> seen, std::span<Sample> chunk) {
  for (std::size_t first = 0; first < chunk_samples; first += piece_samples_) {
    const float peak =
        kernels().totals(seen.subspan(first + piece_samples_ - 1, piece_samples_ + 2)).peak;
    float level = level_of(seen.subspan(first + 2 * piece_samples_));
    if (peak <= impulse_over_mean * level) {
      continue;
    }
    level = std::max(level, level_of(seen.subspan(first)));
    for (std::size_t index = first; index < first + piece_samples_; ++index) {
      const float before = std::norm(seen[piece_samples_ + index - 1]);
      const float here = std::norm(seen[piece_samples_ + index]);
      const float after = std::norm(seen[piece_samples_ + index + 1]);
      if (here > flank_over_mean * level &&
          std::max({before, here, after}) > impulse_over_mean * level) {
        chunk[index] = 0;
        count_ +=
            static_cast<double>(here > counted_over_mean * level && here > before && here >= after);
      }
    }
  }
}

double Blanker::impulses_per_s() const {
  return count_ * sample_rate_hz / (impulse_memory_chunks * chunk_samples);
}

}  // namespace talkaround::phy
