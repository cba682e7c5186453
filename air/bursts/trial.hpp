#pragma once

#include <optional>

#include "air/bursts/curves.hpp"
#include "air/bursts/fade.hpp"

namespace talkaround::air {

/// What a receiver has made of a burst, with its errors.
struct Estimates {
  double snr_db;
  double carrier_error_hz;
  double start_error_samples;
};

/// Whether one receiver decodes one burst. Each disturbance uses up a part of the signal, by what
/// the real receiver needs against it, and the burst decodes if the signal covers them all. Powers
/// are over the receiver's noise, behind its filter.
class Trial {
 public:
  /// `channel` is null on still air.
  Trial(const ReceiverCurves& curves, double mean_power, Fade fade, const Channel* channel,
        double time_s, Random& random);

  /// For a burst that is the sum of copies. It comes before anything else is added.
  void spread_over(double spread_symbols);
  /// For what raises the need against everything, as a carrier offset does.
  void add_handicap(Strain strain, double where);
  void add_noise(double power);
  /// `share` is how much of the burst it covers.
  void add_disturbance(Strain strain, double where, double power, double share);

  /// Once it is lost, nothing more need be added.
  bool is_lost() const { return is_hopeless_ || needed_power_ * handicap_ > effective_power_; }
  /// A disturbance weaker than this does no more than noise would.
  double faint_power() const;
  const ReceiverCurves& curves() const { return curves_; }
  double power() const { return power_; }
  double misfortune() const { return misfortune_; }

  /// Nothing if it is lost.
  std::optional<Estimates> outcome();

 private:
  /// Of this burst.
  double ratio_db(const Need& need);

  const ReceiverCurves& curves_;
  Random& random_;
  bool has_echoes_;
  double power_;
  double effective_power_;
  double misfortune_;
  bool is_hopeless_ = false;
  double need_over_noise_;
  double needed_power_;
  double handicap_ = 1;
  double disturbing_power_ = 1;
};

}  // namespace talkaround::air
