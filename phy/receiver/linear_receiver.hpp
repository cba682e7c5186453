#pragma once

#include <functional>
#include <span>
#include <vector>

#include "phy/cleaning/sample_window.hpp"
#include "phy/receiver/preamble_search.hpp"
#include "phy/receiver/whitened_margin.hpp"
#include "phy/waveform.hpp"

namespace talkaround::phy {

/// How the stream is cut into blocks changes no result, and the thread that has made it
/// allocates nothing for it after that.
class LinearReceiver : public BurstFinder {
 public:
  LinearReceiver(const Profile& profile, BurstHandler on_burst, double carrier_search_hz);

  void push(SampleIndex first, std::span<const Sample> samples) override;
  void flush() override;
  int latency_samples() const override;
  Interference interference() const override;

 private:
  double impulses_per_s() const;
  void restart(SampleIndex first);
  void append(std::span<const Sample> samples);
  void work();
  void examine(Candidate candidate, SampleIndex block_start);
  SampleIndex block_start_of(const Candidate& candidate) const;

  Profile profile_;
  BurstHandler on_burst_;
  PreambleSearch search_;
  /// For a burst of either format.
  int block_samples_;
  /// Of those, before a candidate's start.
  int lead_samples_;
  SampleWindow window_;
  WhitenedMargin margin_;
  int ramps_samples_;

  SampleIndex searched_block_ = 0;
  std::span<const Candidate> candidates_;  // from that block, not yet examined
  SampleIndex next_block_ = 0;
};

}  // namespace talkaround::phy
