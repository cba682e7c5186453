#include "bench/measures.hpp"

#include <algorithm>

#include "core/random.hpp"
#include "phy/receiver/receiver.hpp"

namespace talkaround::bench {

int bursts_in_noise(const phy::Profile& profile, std::int64_t samples) {
  int bursts = 0;
  phy::Receiver receiver(profile, [&](const phy::ReceivedBurst& /*burst*/) { ++bursts; });
  Random random(1);
  std::vector<Sample> block(10'000);
  for (SampleIndex first = 0; first < samples; first += std::ssize(block)) {
    std::ranges::fill(block, Sample());
    random.add_noise(block, 1e-3);
    receiver.push(first, block);
  }
  receiver.flush();
  return bursts;
}

}  // namespace talkaround::bench
