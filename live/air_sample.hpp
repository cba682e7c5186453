#pragma once

#include "flowgraphs/profile.hpp"
#include "live/burst_census.hpp"
#include "phy/interference.hpp"

namespace talkaround::live {

struct FoundBurst {
  const flowgraphs::Profile* profile;
  bool is_swapped;
  Bytes payload;
  double margin_db;
  double offset_hz;
  bool is_clipped;
};

/// What a stretch of samples holds for receivers of every profile, either way round, that search as
/// far from the frequency as they can.
struct AirSample {
  std::vector<FoundBurst> bursts;
  BurstCensus::Count strong;
  /// Clear preambles of the own profile, decoded or not.
  int preambles = 0;
  std::int64_t clipped_samples = 0;
  double level_dbfs = 0;
  /// The most that the receiver removed, if it had to for a good part of the time.
  phy::Interference interference;
};

/// A burst that several profiles share is put down to `own`, if that is one of them.
AirSample examine_air(std::span<const Sample> samples, const flowgraphs::Profile& own,
                      double carrier_search_hz);

}  // namespace talkaround::live
