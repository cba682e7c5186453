#pragma once

#include <span>
#include <vector>

#include "phy/interference.hpp"
#include "phy/profile.hpp"

namespace talkaround::phy {

/// What lies in the band besides the noise and the bursts, which are both flat across it. Powers
/// are on the scale on which white noise has its power per sample in every bin.
class RunningSpectrum {
 public:
  RunningSpectrum(const Pulse& pulse, double carrier_search_hz);

  /// Enough for 70 or more across a burst.
  std::size_t bins() const { return excess_.size(); }

  /// Takes the powers of one look.
  void update(std::span<const float> powers);

  /// A decoded burst has shown that the noise is no higher. Bursts that leave few gaps would
  /// otherwise pass for the floor, and the humps that echoes give them for carriers.
  void limit_floor(float noise_power);

  bool has_carriers() const { return has_carriers_; }
  std::vector<Carrier> carriers() const;

  /// The noise between bursts, and that together with whatever burst there is now.
  float floor() const { return floor_; }
  float level() const { return std::max(floor_, std::min(level_, last_level_)); }
  /// 0 where there is no carrier.
  float interference(std::size_t bin) const {
    return excess_[bin] > least_over_floor * floor_ ? excess_[bin] : 0;
  }

 private:
  static constexpr float least_over_floor = 2.5f;

  std::size_t bin_at(int index) const { return static_cast<std::size_t>(index) & (bins() - 1); }
  float level_of(std::span<const float> powers) const;
  void follow_floor();

  std::vector<float> excess_;
  int burst_bins_;
  /// To either side: as far as a burst's centre, and as far as any of it, can lie.
  int searched_bins_;
  int watched_bins_;
  float floor_ = 0;
  float level_ = 0;
  float last_level_ = 0;
  int high_looks_ = 0;
  bool has_carriers_ = false;
};

}  // namespace talkaround::phy
