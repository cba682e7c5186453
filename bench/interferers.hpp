#pragma once

#include "bench/link_trial.hpp"

namespace talkaround::bench {

// Each gives the trial an interferer that is this much stronger than its bursts.

LinkTrial with_tone(LinkTrial trial, double over_burst_db);
/// 500 a second, of 8 µs each.
LinkTrial with_impulses(LinkTrial trial, double over_burst_db);
/// A 12.5 kHz radio at each offset, with 2.5 kHz of deviation. Keyed ones come and go abruptly
/// every 250 ms.
LinkTrial with_fm(LinkTrial trial, double over_burst_db,
                  const std::vector<double>& offsets_hz = {25e3}, bool is_keyed = false);

}  // namespace talkaround::bench
