#pragma once

#include <functional>
#include <span>
#include <vector>

#include "phy/cleaning/sample_window.hpp"
#include "phy/received_burst.hpp"
#include "phy/receiver/demodulator.hpp"
#include "phy/receiver/preamble_search.hpp"
#include "phy/receiver/whitened_margin.hpp"

namespace talkaround::phy {

/// Covers two 5 ppm radios at 450 MHz.
inline constexpr double default_carrier_search_hz = 5'000;
inline constexpr double widest_carrier_search_hz = 25'000;

/// Finds and decodes the bursts in a stream of samples. How the stream is cut into blocks changes
/// no result, and nothing is allocated after construction.
class Receiver {
 public:
  using BurstHandler = std::function<void(const ReceivedBurst&)>;

  Receiver(const Profile& profile, BurstHandler on_burst,
           double carrier_search_hz = default_carrier_search_hz);

  /// `first` is the index of the block's first sample. A jump in it starts a new stream.
  void push(SampleIndex first, std::span<const Sample> samples);

  /// Ends the stream, and delivers any burst that was waiting for more samples.
  void flush();

  /// The longest that a burst takes to be delivered, counted from its start.
  int latency_samples() const;

  /// What it is removing now.
  Interference interference() const;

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
  Demodulator voice_;
  Demodulator signalling_;
  SampleWindow window_;
  WhitenedMargin margin_;
  std::vector<Sample> shifted_;
  int ramps_samples_;

  SampleIndex searched_block_ = 0;
  std::span<const Candidate> candidates_;  // from that block, not yet examined
  SampleIndex next_block_ = 0;
};

}  // namespace talkaround::phy
