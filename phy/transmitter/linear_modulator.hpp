#pragma once

#include <span>
#include <vector>

#include "phy/modulation/burst_code.hpp"
#include "phy/waveform.hpp"

namespace talkaround::phy {

class LinearModulator : public BurstMaker {
 public:
  explicit LinearModulator(const Profile& profile);

  std::span<const Sample> modulate(std::span<const std::uint8_t> payload) override;

 private:
  Profile profile_;
  BurstCode voice_;
  BurstCode signalling_;
  std::vector<std::vector<float>> taps_by_phase_;
  std::vector<Sample> padded_symbols_;
  std::vector<Sample> one_phase_;
  std::vector<Sample> samples_;
};

}  // namespace talkaround::phy
