#pragma once

#include <span>
#include <vector>

#include "phy/kernels.hpp"
#include "phy/modulation/pulse.hpp"
#include "phy/receiver/periodogram.hpp"

namespace talkaround::phy {

/// A place where a burst may begin.
struct Candidate {
  /// Of the burst's ramp, in samples from the start of the searched block.
  double start;
  double cycles_per_sample;
  /// The share of the energy there that the preamble explains.
  float score;
  /// Whether the preamble shows again within a few symbols.
  bool has_copies = false;
};

/// Looks for preambles over time and carrier offset, one block of samples at a time. The score does
/// not depend on level, so no gain control or noise estimate has to settle first.
class PreambleSearch {
 public:
  PreambleSearch(const Pulse& pulse, double carrier_search_hz);

  /// A search finds the bursts that start in `hop_samples`, after the block's first `lead_samples`.
  int lead_samples() const;
  int hop_samples() const;
  int block_samples() const;

  /// In order of time. They last until the next call.
  std::span<const Candidate> search(std::span<const Sample> block);

 private:
  /// One slice of the carrier range, narrow enough to pass the matched filter whole.
  struct Branch {
    double cycles_per_sample;
    std::vector<Sample> filtered;  // two values a symbol
    std::vector<float> scores;
  };

  void score(std::span<const Sample> block, Branch& branch);
  void consider(int position);
  float score_of_copies(int position) const;
  Candidate refine(int position);

  int stride_samples_;
  std::vector<float> taps_;
  MatchedFilter matched_filter_;
  Periodogram periodogram_;
  SegmentTurns turns_{};
  std::vector<Branch> branches_;
  std::vector<Sample> shifted_;
  std::vector<float> in_phase_;
  std::vector<float> quadrature_;
  std::vector<float> best_scores_;
  std::vector<Candidate> candidates_;
};

}  // namespace talkaround::phy
