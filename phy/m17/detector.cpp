#include "phy/m17/detector.hpp"

#include <numeric>

#include "phy/m17/pulse.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy::m17 {
namespace {

using PhaseScores = std::array<float, phase_steps>;

// What a slip of one, two and three steps costs, where a symbol that matches scores 1.
constexpr std::array slip_costs{0.05f, 0.13f, 0.26f};

constexpr float impossible = -1e9f;

/// One symbol from a phase of zero. Nearly all of its turn falls within its own time.
std::array<Sample, symbol_samples> symbol_waveform(int level, int outer_turn) {
  // At twice the rate, since a symbol's middle lies between two samples.
  static const std::vector<float> pulse = frequency_pulse(2 * symbol_samples);
  std::array<Sample, symbol_samples> waveform{};
  auto tap = pulse.begin() + std::ssize(pulse) / 2 - (symbol_samples - 1);
  for (Sample& sample : waveform) {
    const double share = std::reduce(pulse.begin(), tap) + *tap / 2;
    sample = phasor(share * level * outer_turn / 3 / phase_steps);
    tap += 2;
  }
  return waveform;
}

/// The score of each phase moves to the one so many steps on.
PhaseScores turned(const PhaseScores& scores, int steps) {
  PhaseScores moved;
  std::ranges::rotate_copy(scores, scores.begin() + (phase_steps - steps) % phase_steps,
                           moved.begin());
  return moved;
}

void keep_better(PhaseScores& best, const PhaseScores& other, float cost = 0) {
  for (int phase = 0; phase < phase_steps; ++phase) {
    const float score = other[phase] - cost;
    best[phase] = score > best[phase] ? score : best[phase];
  }
}

PhaseScores slipped(const PhaseScores& scores) {
  PhaseScores best = scores;
  for (int steps = 1; steps <= std::ssize(slip_costs); ++steps) {
    keep_better(best, turned(scores, steps), slip_costs.at(steps - 1));
    keep_better(best, turned(scores, -steps), slip_costs.at(steps - 1));
  }
  return best;
}

PhaseScores all_impossible() {
  PhaseScores scores;
  scores.fill(impossible);
  return scores;
}

const std::array<PhaseScores, 2> cosines_and_sines = [] {
  std::array<PhaseScores, 2> parts{};
  for (int phase = 0; phase < phase_steps; ++phase) {
    parts[0].at(phase) = phasor(1.0 * phase / phase_steps).real();
    parts[1].at(phase) = phasor(1.0 * phase / phase_steps).imag();
  }
  return parts;
}();

}  // namespace

std::vector<Sample> sync_waveform(Word sync, int outer_turn) {
  const Symbols symbols = symbols_of(sync);
  std::vector<Sample> waveform;
  int turns = 0;
  for (const int level : std::span(symbols).first(sync_symbols)) {
    for (const Sample sample : symbol_waveform(level, outer_turn)) {
      waveform.push_back(sample * phasor(1.0 * turns / phase_steps));
    }
    turns += level * outer_turn / 3;
  }
  return waveform;
}

Detector::Detector(std::span<const Sample> samples, const Alignment& alignment, Word sync)
    : sync_(symbols_of(sync)) {
  std::vector<Sample> frame(frame_samples);
  shift_frequency(samples.subspan(alignment.first, frame_samples),
                  -alignment.cfo_hz / narrowband::channel_rate_hz, frame);
  const float power = energy(frame) / frame_samples;
  const float scale = std::isnormal(power) ? 1 / (symbol_samples * std::sqrt(power)) : 0;
  for (std::size_t value = 0; value < symbol_levels.size(); ++value) {
    const int level = symbol_levels.at(value);
    turns_.at(value) = static_cast<int>(std::lround(level * alignment.outer_turn / 3.0));
    const auto waveform = symbol_waveform(level, alignment.outer_turn);
    for (int index = 0; index < frame_symbols; ++index) {
      Sample match = 0;
      for (int sample = 0; sample < symbol_samples; ++sample) {
        match += frame[index * symbol_samples + sample] * std::conj(waveform[sample]);
      }
      matches_.at(index).at(value) = scale * match;
    }
  }
}

Detector::Scores Detector::with_symbol(const Scores& scores, int index, std::size_t value) const {
  const auto& [cosines, sines] = cosines_and_sines;
  const Sample match = matches_[index][value];
  Scores sum;
  for (int phase = 0; phase < phase_steps; ++phase) {
    sum[phase] = scores[phase] + match.real() * cosines[phase] + match.imag() * sines[phase];
  }
  return sum;
}

Detector::Scores Detector::advance(const Scores& before, int index) const {
  Scores after = all_impossible();
  for (std::size_t value = 0; value < turns_.size(); ++value) {
    if (may_be(index, value)) {
      keep_better(after, turned(with_symbol(before, index, value), turns_[value]));
    }
  }
  return slipped(after);
}

float Detector::fit() const {
  Scores scores{};
  for (int index = 0; index < frame_symbols; ++index) {
    scores = advance(scores, index);
  }
  return std::ranges::max(scores) / frame_symbols;
}

// Forwards and then backwards, which gives the best path through each value of each symbol.
Beliefs Detector::beliefs() const {
  std::vector<Scores> before(frame_symbols);
  for (int index = 1; index < frame_symbols; ++index) {
    before[index] = advance(before[index - 1], index - 1);
  }
  Beliefs beliefs{};
  Scores after{};
  for (int index = frame_symbols - 1; index >= sync_symbols; --index) {
    Scores onward = all_impossible();
    std::array<float, 4> best{};
    for (std::size_t value = 0; value < turns_.size(); ++value) {
      Scores paths = with_symbol(turned(after, -turns_[value]), index, value);
      keep_better(onward, paths);
      std::ranges::transform(paths, before[index], paths.begin(), std::plus());
      best.at(value) = std::ranges::max(paths);
    }
    after = slipped(onward);
    const int position = 2 * (index - sync_symbols);
    beliefs.at(position) = std::max(best[0], best[1]) - std::max(best[2], best[3]);
    beliefs.at(position + 1) = std::max(best[0], best[2]) - std::max(best[1], best[3]);
  }
  return beliefs;
}

}  // namespace talkaround::phy::m17
