#pragma once

#include "air/bursts/responses.hpp"
#include "phy/profile.hpp"

namespace talkaround::calibration {

/// What a listener to a call gets beside carriers that go on all the while: a burst in each frame,
/// and a gap now and then where it sends. What carriers cost depends on all that the receiver has
/// met before, so no burst is tried alone.
class CarrierRow {
 public:
  struct Burst {
    double time_s;
    air::OwnBurst own;
    Bytes payload;
    std::vector<Sample> samples;
  };

  static double frame_s(const phy::Profile& profile);

  /// Its first burst is at `first_s`, in the carriers' time.
  CarrierRow(const phy::Profile& profile, const phy::BurstFormat& format,
             std::span<const air::Interferer> carriers, double burst_offset_hz, double first_s,
             double length_s, Random random);

  const std::vector<Burst>& bursts() const { return bursts_; }

  /// Which of them the real receiver decodes, if all have this Es/N0.
  std::vector<bool> decoded_at(double snr_db) const;

 private:
  std::ptrdiff_t start_of(const Burst& burst) const;
  void deafen_near(const Burst& burst, Random& random);

  const phy::Profile& profile_;
  /// The time of the first sample.
  double from_s_;
  std::vector<Burst> bursts_;
  /// All but the bursts.
  std::vector<Sample> around_;
};

}  // namespace talkaround::calibration
