#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/names.hpp"

namespace talkaround::air {

/// What a curve varies. Its need is of signal to noise, but for `overlap`, where it is of signal to
/// the other burst.
enum class Strain {
  /// Flat Rayleigh fading, by its Doppler spread in Hz. At 0 the air is still.
  fading,
  /// The same, in typical urban.
  echoes,
  /// Identical copies on one carrier, by the deviation of their delays in symbols.
  copies,
  /// By the carrier's offset in Hz, at the default search.
  carrier,
  /// By the difference between the sample clocks, in ppm.
  clock,
  /// By the share of the burst during which the receiver sends.
  deaf_start,
  deaf_end,

  /// By their decibels over the noise while they last, if they hit `measured_impulse_share`.
  impulses,
  /// Another burst as long, by how much later it starts, as a share of that length.
  overlap,
  /// One on another frequency, by its Es/N0 in dB. It has no stored curve.
  neighbour
};

inline constexpr double measured_impulse_share = 0.04;

inline constexpr std::array<Named<Strain>, 9> strain_names{{{"fading", Strain::fading},
                                                            {"echoes", Strain::echoes},
                                                            {"copies", Strain::copies},
                                                            {"carrier", Strain::carrier},
                                                            {"clock", Strain::clock},
                                                            {"deaf-start", Strain::deaf_start},
                                                            {"deaf-end", Strain::deaf_end},

                                                            {"impulses", Strain::impulses},
                                                            {"overlap", Strain::overlap}}};

/// The power ratio at which a burst just decodes. It differs from burst to burst with the noise and
/// the phases, so it is a distribution.
struct Need {
  /// Where its quantiles lie, in standard deviations of a normal variable. The last is at 99%.
  static constexpr std::array<double, 5> deviates{-2, -1, 0, 1, 2.326};

  /// The quantiles, among the bursts that decode at some ratio. Then the share that never do.
  std::array<double, deviates.size() + 1> values{};

  /// For one burst, whose misfortune is a draw of that normal variable.
  double ratio_db(double misfortune) const;
  double hopeless_share() const { return values.back(); }
};

/// What a receiver reports of the bursts that it decodes at one true signal to noise.
struct Reading {
  /// The mean and the deviation of the Es/N0 that it reads, then the deviations of its errors in
  /// the carrier and in the start.
  std::array<double, 4> values{};

  double mean_snr_db() const { return values[0]; }
  double snr_deviation_db() const { return values[1]; }
  double carrier_deviation_hz() const { return values[2]; }
  double start_deviation_samples() const { return values[3]; }
};

/// Straight between its points, and level beyond them.
template <typename Point>
struct Curve {
  /// In rising order.
  std::vector<std::pair<double, Point>> points;

  Point at(double where) const {
    const auto after =
        std::ranges::upper_bound(points, where, {}, &std::pair<double, Point>::first);
    if (after == points.begin() || after == points.end()) {
      return after == points.end() ? points.back().second : after->second;
    }
    auto [from, point] = *std::prev(after);
    const double share = (where - from) / (after->first - from);
    for (std::size_t each = 0; each < point.values.size(); ++each) {
      point.values[each] += share * (after->second.values[each] - point.values[each]);
    }
    return point;
  }
};

/// How the real receiver does with one format of one profile.
struct ReceiverCurves {
  /// In the order of `Strain`.
  std::array<Curve<Need>, strain_names.size()> needs;
  /// By the true Es/N0 in dB.
  Curve<Reading> flat_readings;
  Curve<Reading> echoing_readings;

  const Curve<Need>& need(Strain strain) const { return needs[static_cast<std::size_t>(strain)]; }

  /// From lines as `csv` gives them. The name is such as "voice".
  static ReceiverCurves parse(std::string_view text, std::string_view name);

  std::string csv(std::string_view name) const;
};

}  // namespace talkaround::air
