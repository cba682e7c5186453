#pragma once

#include <vector>

#include "phy/received_burst.hpp"
#include "radio/radio.hpp"

namespace talkaround::live {

/// Finds strong bursts by their power alone, and counts those that a receiver did not decode.
class BurstCensus {
 public:
  struct Count {
    int decoded = 0;
    int undecoded = 0;
  };

  void handle_samples(const radio::SampleBlock& packet);
  void note_decoded(const phy::ReceivedBurst& burst);
  /// Its own burst may leak into a radio's receiver, or leave that deaf.
  void note_sent(SampleIndex first, SampleIndex end) { sent_.push_back({first, end}); }

  /// Since the last call. The quietest tenth of that time gives the level of the noise.
  Count take();

 private:
  struct Span {
    SampleIndex first;
    SampleIndex end;
  };
  struct Block {
    SampleIndex end;
    float energy;
  };

  static bool touches(const std::vector<Span>& spans, Span span);

  std::vector<Block> blocks_;
  std::vector<float> energies_;
  std::vector<Span> decoded_;
  std::vector<Span> sent_;
  float energy_ = 0;
  int samples_in_block_ = 0;
};

}  // namespace talkaround::live
