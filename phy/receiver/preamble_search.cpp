#include "phy/receiver/preamble_search.hpp"

#include <algorithm>

#include "core/time.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {
namespace {

// Positions are half a symbol apart. A candidate must beat its neighbours on each side.
constexpr int scored_positions = most_scored_positions;
constexpr int neighbours = 2;
constexpr int glanced_positions = 32;
constexpr int filtered_positions = scored_positions + 2 * preamble_symbols;

constexpr double branch_width_cycles_per_symbol = 0.08;

// A burst at sensitivity scores about 0.5. Noise passes this once in some thousand symbols, and the
// pilots then reject it.
constexpr float least_score = 0.26f;

// Copies from several relays share the score between them. Noise seldom gives three peaks together.
constexpr float least_score_of_a_copy = 0.19f;
constexpr float least_score_of_copies = 0.56f;
constexpr int copies_reach_symbols = 4;

std::vector<BurstCode::KnownSymbol> preamble() {
  std::vector<BurstCode::KnownSymbol> known(preamble_symbols);
  for (int index = 0; index < preamble_symbols; ++index) {
    known[index] = {index, known_symbol(preamble_bits, index)};
  }
  return known;
}

}  // namespace

PreambleSearch::PreambleSearch(const Pulse& pulse, double carrier_search_hz)
    : stride_samples_(pulse.samples_per_symbol / 2),
      taps_(pulse_taps(pulse)),
      matched_filter_(pulse),
      periodogram_(preamble(), branch_width_cycles_per_symbol / 2),
      shifted_(block_samples()),
      in_phase_(filtered_positions),
      quadrature_(filtered_positions),
      best_scores_(scored_positions) {
  const double range = 2 * carrier_search_hz * pulse.samples_per_symbol / sample_rate_hz;
  const int count =
      std::max(1, static_cast<int>(std::ceil(range / branch_width_cycles_per_symbol - 1e-9)));
  for (int branch = 0; branch < count; ++branch) {
    const double centre = (branch - (count - 1) / 2.0) * branch_width_cycles_per_symbol;
    branches_.push_back({centre / pulse.samples_per_symbol, std::vector<Sample>(filtered_positions),
                         std::vector<float>(scored_positions)});
  }
  for (int trial = 0; trial < trials_each_side; ++trial) {
    const double offset = (trial + 1) * branch_width_cycles_per_symbol / (2 * trials_each_side + 1);
    for (int segment = 0; segment < segments_each_side; ++segment) {
      turns_[trial][segment] = phasor(offset * (segment + 0.5) * segment_symbols);
    }
  }
  candidates_.reserve(scored_positions);
}

int PreambleSearch::lead_samples() const { return neighbours * stride_samples_; }

int PreambleSearch::hop_samples() const {
  return (scored_positions - 2 * neighbours) * stride_samples_;
}

int PreambleSearch::block_samples() const {
  return filtered_positions * stride_samples_ + matched_filter_.length();
}

std::span<const Candidate> PreambleSearch::search(std::span<const Sample> block) {
  std::ranges::fill(best_scores_, 0.0f);
  for (Branch& branch : branches_) {
    score(block, branch);
    volk_32f_x2_max_32f_u(best_scores_.data(), best_scores_.data(), branch.scores.data(),
                          scored_positions);
  }
  candidates_.clear();
  for (int first = 0; first < scored_positions; first += glanced_positions) {
    // The compiler counts these side by side, and most glances find nothing.
    int count = 0;
    for (int position = first; position < first + glanced_positions; ++position) {
      count += static_cast<int>(best_scores_[position] > least_score_of_a_copy);
    }
    const int end =
        count > 0 ? std::min(first + glanced_positions, scored_positions - neighbours) : 0;
    for (int position = std::max(first, neighbours); position < end; ++position) {
      const auto here = best_scores_.begin() + position;
      if (*here > least_score_of_a_copy &&
          std::max_element(here - neighbours, here + neighbours + 1) == here) {
        consider(position);
      }
    }
  }
  return candidates_;
}

void PreambleSearch::consider(int position) {
  const bool has_copies = score_of_copies(position) > least_score_of_copies;
  if (has_copies || best_scores_[position] > least_score) {
    candidates_.push_back(refine(position));
    candidates_.back().has_copies = has_copies;
  }
}

float PreambleSearch::score_of_copies(int position) const {
  float best = 0;
  float second = 0;
  for (int symbols = -copies_reach_symbols; symbols <= copies_reach_symbols; ++symbols) {
    const int other = position + 2 * symbols;
    if (symbols != 0 && other >= 0 && other < scored_positions) {
      second = std::max(second, std::min(best, best_scores_[other]));
      best = std::max(best, best_scores_[other]);
    }
  }
  return best_scores_[position] + best + second;
}

void PreambleSearch::score(std::span<const Sample> block, Branch& branch) {
  if (branch.cycles_per_sample != 0) {
    shift_frequency(block, -branch.cycles_per_sample, shifted_);
    block = shifted_;
  }
  if (stride_samples_ == 1) {
    filter(block, taps_, branch.filtered);
  } else {
    matched_filter_.apply(block, 0, stride_samples_, branch.filtered);
  }
  volk_32fc_deinterleave_32f_x2_u(in_phase_.data(), quadrature_.data(), branch.filtered.data(),
                                  filtered_positions);
  kernels().score_preamble(in_phase_, quadrature_, turns_, branch.scores);
}

Candidate PreambleSearch::refine(int position) {
  const Branch& branch = *std::ranges::max_element(
      branches_, {}, [position](const Branch& each) { return each.scores[position]; });
  std::array<Sample, preamble_symbols> symbols;
  for (int k = 0; k < preamble_symbols; ++k) {
    symbols[k] = branch.filtered[position + 2 * k];
  }
  const Periodogram::Peak peak = periodogram_.find_peak(symbols);

  const Sample turn = phasor(-peak.cycles_per_symbol);
  const auto strength_at = [&](int first) {
    Sample sum = 0;
    for (int k = preamble_symbols - 1; k >= 0; --k) {
      sum = sum * turn + branch.filtered[first + 2 * k] * known_symbol(preamble_bits, k);
    }
    return std::sqrt(std::norm(sum));
  };
  const double between =
      parabola_peak(strength_at(position - 1), strength_at(position), strength_at(position + 1));
  return {.start = (position + between) * stride_samples_,
          .cycles_per_sample =
              branch.cycles_per_sample + peak.cycles_per_symbol / (2 * stride_samples_),
          .score = peak.score};
}

}  // namespace talkaround::phy
